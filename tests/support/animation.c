/* A BVH writer, for animations whose anatomy is known. */
#include "core/skeleton/kinematics.h"
#include "tests/support/support.h"

/* Each joint lies at one body's origin, and turns with another. */
// clang-format off
static const struct { const char *name, *at, *with; int parent; } JOINTS[] = {
    {"Hips", "pelvis", "pelvis", DM_NONE},
    {"RightUpLeg", "femur_r", "femur_r", 0}, {"RightLeg", "tibia_r", "tibia_r", 1},
    {"RightFoot", "talus_r", "calcn_r", 2}, {"RightToe", "toes_r", "toes_r", 3},
    {"LeftUpLeg", "femur_l", "femur_l", 0}, {"LeftLeg", "tibia_l", "tibia_l", 5},
    {"LeftFoot", "talus_l", "calcn_l", 6}, {"LeftToe", "toes_l", "toes_l", 7},
    {"Spine", "torso", "torso", 0},
    {"RightArm", "humerus_r", "humerus_r", 9}, {"RightForeArm", "ulna_r", "ulna_r", 10},
    {"RightHand", "hand_r", "hand_r", 11},
    {"LeftArm", "humerus_l", "humerus_l", 9}, {"LeftForeArm", "ulna_l", "ulna_l", 13},
    {"LeftHand", "hand_l", "hand_l", 14}};
// clang-format on
enum { COUNT = DM_COUNT(JOINTS) };

typedef struct {
    const dm_skeleton *skeleton;
    dm_kinematics kinematics;
    dm_mat3 twists[COUNT];
    int orders[COUNT][3];
    double unit;
    dm_buffer file;
} writer;

static dm_transform frame_of(const writer *w, int j) {
    const dm_transform *bodies = w->kinematics.world_from_body;
    if (j == DM_NONE)
        return dm_no_transform();
    return (dm_transform){
        dm_multiply(&bodies[dm_skeleton_find_body(w->skeleton, JOINTS[j].with)].rotation,
                    &w->twists[j]),
        bodies[dm_skeleton_find_body(w->skeleton, JOINTS[j].at)].origin};
}

static dm_transform local_frame(const writer *w, int j) {
    dm_transform parent = frame_of(w, JOINTS[j].parent), own = frame_of(w, j);
    parent = dm_invert(&parent);
    return dm_compose(&parent, &own);
}

static void write_place(writer *w, int j) {
    dm_vec3 place = dm_times(1 / w->unit, local_frame(w, j).origin);
    dm_buffer_print(&w->file, " %.5f %.5f %.5f", place.e[0], place.e[1], place.e[2]);
}

static void write_joint(writer *w, int j) {
    dm_buffer_print(&w->file, "%s %s\n{\nOFFSET", j ? "JOINT" : "ROOT", JOINTS[j].name);
    write_place(w, j);
    dm_buffer_print(&w->file, "\nCHANNELS %s", j ? "3" : "6 Xposition Yposition Zposition");
    for (int k = 0; k < 3; k++)
        dm_buffer_print(&w->file, " %crotation", 'X' + w->orders[j][k]);
    dm_buffer_print(&w->file, "\n");
    for (int child = j + 1; child < COUNT; child++)
        if (JOINTS[child].parent == j)
            write_joint(w, child);
    dm_buffer_print(&w->file, "}\n");
}

static void write_angles(writer *w, int joint) {
    dm_mat3 r = local_frame(w, joint).rotation;
    int i = w->orders[joint][0], j = w->orders[joint][1], k = w->orders[joint][2];
    double sign = (i + 1) % 3 == j ? 1 : -1;
    dm_buffer_print(&w->file, " %.4f %.4f %.4f",
                    atan2(-sign * r.row[j].e[k], r.row[k].e[k]) / DM_DEGREE,
                    asin(dm_clamp(sign * r.row[i].e[k], -1, 1)) / DM_DEGREE,
                    atan2(-sign * r.row[i].e[j], r.row[i].e[i]) / DM_DEGREE);
}

const char *write_bvh(const char *name, const dm_skeleton *skeleton, const dm_motion *motion,
                      double unit, dm_random random) {
    writer w = {.skeleton = skeleton, .unit = unit, .file = {.arena = arena}};
    for (int j = 0; j < COUNT; j++) {
        w.twists[j] = dm_random_rotation(&random);
        dm_random_permutation(&random, w.orders[j], 3);
    }
    OK(dm_kinematics_create_default(skeleton, &w.kinematics, arena, error));
    dm_buffer_print(&w.file, "HIERARCHY\n");
    write_joint(&w, 0);
    dm_buffer_print(&w.file, "MOTION\nFrames: %d\nFrame Time: %.6f\n", motion->frame_count + 1,
                    1 / motion->rate);
    for (int frame = -1; frame < motion->frame_count; frame++) {
        if (frame >= 0)
            dm_kinematics_update(skeleton, dm_motion_pose(motion, frame), &w.kinematics);
        write_place(&w, 0);
        for (int j = 0; j < COUNT; j++)
            write_angles(&w, j);
        dm_buffer_print(&w.file, "\n");
    }
    return write_bytes(name, w.file.bytes, w.file.size);
}

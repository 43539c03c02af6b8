/* The figures are those published by Rajagopal et al. (2016), Lai et al. (2017) and Uhlrich et al.
 * (2022), as OpenCap uses them. The tables hold the right side; the left is its mirror image. The
 * patellae are left out, since they only guide muscles. */
#include "core/skeleton/builtin.h"

#include <string.h>

#include "core/base/number.h"

typedef struct {
    const char *name;
    char axis;               /* 'x', 'y' or 'z' turns about that axis; a capital slides along it */
    double minimum, maximum; /* degrees or metres */
} freedom;

typedef struct {
    const char *name, *parent, *joint;
    dm_vec3 in_parent, in_child, orientation; /* of the joint; both its frames are turned alike */
    freedom freedoms[DM_JOINT_AXES];
    double mass;
    dm_vec3 mass_centre, inertia;
    const char *meshes, *left_meshes;
} segment;

/* A range of a whole turn or more is no limit, but OpenSim wants one stated. */
#define ANY_ANGLE -3600, 3600

// clang-format off
static const segment PELVIS = {
    "pelvis", "ground", "ground_pelvis", {{0}}, {{0}}, {{0}},
    {{"pelvis_tilt", 'z', ANY_ANGLE}, {"pelvis_list", 'x', ANY_ANGLE},
     {"pelvis_rotation", 'y', ANY_ANGLE},
     {"pelvis_tx", 'X', -100, 100}, {"pelvis_ty", 'Y', -30, 30}, {"pelvis_tz", 'Z', -100, 100}},
    11.777, {{-0.0707, 0, 0}}, {{0.1028, 0.0871, 0.0579}}, "r_pelvis l_pelvis sacrum", NULL};

static const segment TORSO = {
    "torso", "pelvis", "back", {{-0.1007, 0.0815, 0}}, {{0}}, {{0}},
    {{"lumbar_extension", 'z', -90, 90}, {"lumbar_bending", 'x', -90, 90},
     {"lumbar_rotation", 'y', -90, 90}},
    26.8266, {{-0.03, 0.32, 0}}, {{1.4745, 0.7555, 1.4314}},
    "hat_spine hat_jaw hat_skull hat_ribs_scap", NULL};

static const segment LEG[] = {
    {"femur", "pelvis", "hip", {{-0.056276, -0.07849, 0.07726}}, {{0}}, {{0}},
     {{"hip_flexion", 'z', -30, 120}, {"hip_adduction", 'x', -50, 30},
      {"hip_rotation", 'y', -40, 40}},
     9.3014, {{0, -0.17, 0}}, {{0.1339, 0.0351, 0.1412}}, "r_femur", "l_femur"},
    {"tibia", "femur", "walker_knee", {{-0.0045, -0.4096, -0.00175}},
     {{-0.00808954, -0.0035348, -0.00148474}}, {{-1.64157, 1.44618, 1.5708}},
     {{"knee_angle", 'x', 0, 140}},
     3.7075, {{0, -0.1867, 0}}, {{0.0504, 0.0051, 0.0511}}, "r_tibia r_fibula", "l_tibia l_fibula"},
    {"talus", "tibia", "ankle", {{-0.01, -0.4, 0}}, {{0}}, {{0.175895, -0.105208, 0.0186622}},
     {{"ankle_angle", 'z', -50, 50}},
     0.1, {{0}}, {{0.001, 0.001, 0.001}}, "r_talus", "l_talus"},
    {"calcn", "talus", "subtalar", {{-0.04877, -0.04195, 0.00792}}, {{0}},
     {{-1.76819, 0.906223, 1.8196}}, {{"subtalar_angle", 'z', -35, 35}},
     1.25, {{0.1, 0.03, 0}}, {{0.0014, 0.0039, 0.0041}}, "r_foot", "l_foot"},
    {"toes", "calcn", "mtp", {{0.1788, -0.002, 0.00108}}, {{0}}, {{-3.14159, 0.619901, 0}},
     {{"mtp_angle", 'z', -45, 30}},
     0.2166, {{0.0346, 0.006, -0.0175}}, {{0.0001, 0.0002, 0.001}}, "r_bofoot", "l_bofoot"},
};

static const segment ARM[] = {
    {"humerus", "torso", "acromial", {{0.003155, 0.3715, 0.17}}, {{0}}, {{0}},
     {{"arm_flex", 'z', ANY_ANGLE}, {"arm_add", 'x', ANY_ANGLE}, {"arm_rot", 'y', ANY_ANGLE}},
     2.0325, {{0, -0.164502, 0}}, {{0.011946, 0.004121, 0.013409}}, "humerus_rv", "humerus_lv"},
    {"ulna", "humerus", "elbow", {{0.013144, -0.286273, -0.009595}}, {{0}},
     {{-0.0228627, 0.228018, 0.0051689}}, {{"elbow_flex", 'z', 0, 150}},
     0.6075, {{0, -0.120525, 0}}, {{0.002962, 0.000618, 0.003213}}, "ulna_rv", "ulna_lv"},
    {"radius", "ulna", "radioulnar", {{-0.006727, -0.013007, 0.026083}}, {{0}},
     {{-1.56884, 0.056428, 1.53614}}, {{"pro_sup", 'z', 0, 2.09 / DM_DEGREE}},
     0.6075, {{0, -0.120525, 0}}, {{0.002962, 0.000618, 0.003213}}, "radius_rv", "radius_lv"},
    {"hand", "radius", "radius_hand", {{-0.008797, -0.235841, 0.01361}}, {{0}},
     {{-1.5708, 0, -1.5708}}, {{0}},
     0.4575, {{0, -0.068095, 0}}, {{0.000892, 0.000547, 0.00134}},
     "lunate_rvs scaphoid_rvs capitate_rvs metacarpal2_rvs metacarpal3_rvs metacarpal5_rvs",
     "lunate_lvs scaphoid_lvs capitate_lvs metacarpal2_lvs metacarpal3_lvs metacarpal5_lvs"},
};

/* The knee's other five motions (Walker et al. 1988), as polynomials in its angle, from the constant
 * term up: turns about Z and Y, then slides along X, Y and Z. */
static const struct { int axis; double terms[5]; } KNEE[] = {
    {2, {-1.4732524e-8, 0.079100012, -0.03284781, -0.025218326, 0.010832095}},
    {1, {-4.4303583e-8, 0.369499349, -0.169480051, 0.025165763, 0}},
    {0, {-7.7465635e-7, 2.6414266e-5, 1.817511e-3, -1.0151499e-3, 1.5904479e-4}},
    {1, {-2.5163504e-5, 3.9369087e-3, -1.14423757e-2, 5.0797657e-3, -5.7968781e-4}},
    {2, {-1.4619125e-5, 6.2654296e-3, 6.1164941e-4, -4.4536112e-3, 1.2080869e-3}},
};

/* A marker on the right, its twin on the left, and OpenCap's weight for them in IK. */
static const struct { const char *right, *left, *body; dm_vec3 at; double weight; } MARKERS[] = {
    {"Neck", NULL, "torso", {{0.003155, 0.3715, 0}}, 1},
    {"RShoulder", "LShoulder", "torso", {{0.003155, 0.3715, 0.17}}, 1},
    {"RElbow", "LElbow", "humerus", {{0.013144, -0.286273, -0.009595}}, 1},
    {"RWrist", "LWrist", "hand", {{0, 0, 0}}, 1},
    {"midHip", NULL, "pelvis", {{-0.020276, -0.07849, 0}}, 1},
    {"RHip", "LHip", "pelvis", {{-0.020276, -0.07849, 0.09476}}, 1},
    {"RKnee", "LKnee", "tibia", {{-0.00808954, -0.0035348, -0.00148474}}, 1},
    {"RAnkle", "LAnkle", "tibia", {{-0.014, -0.38, 0.0075}}, 1},
    {"RBigToe", "LBigToe", "calcn", {{0.227575, 0, -0.015185}}, 1},
    {"RSmallToe", "LSmallToe", "calcn", {{0.200266, 0, 0.040494}}, 1},
    {"RHeel", "LHeel", "calcn", {{0.018206, 0.01, -0.020247}}, 1},
    {"r.ASIS_study", "L.ASIS_study", "pelvis", {{0.028, 0.01, 0.128}}, 25},
    {"r.PSIS_study", "L.PSIS_study", "pelvis", {{-0.154, 0.025, 0.05}}, 25},
    {"RHJC_study", "LHJC_study", "pelvis", {{-0.056276, -0.07849, 0.07726}}, 25},
    {"r_thigh1_study", "L_thigh1_study", "femur", {{0.09, -0.15, 0.07}}, 4},
    {"r_thigh2_study", "L_thigh2_study", "femur", {{0.055, -0.25, 0.085}}, 4},
    {"r_thigh3_study", "L_thigh3_study", "femur", {{-0.02, -0.14, 0.1}}, 4},
    {"r_knee_study", "L_knee_study", "femur", {{0.008, -0.404, 0.055}}, 30},
    {"r_mknee_study", "L_mknee_study", "femur", {{0.011, -0.401, -0.055}}, 30},
    {"r_sh1_study", "L_sh1_study", "tibia", {{0, -0.115, 0.07}}, 4},
    {"r_sh2_study", "L_sh2_study", "tibia", {{0.026, -0.23, 0.08}}, 4},
    {"r_sh3_study", "L_sh3_study", "tibia", {{-0.05, -0.22, 0.08}}, 4},
    {"r_ankle_study", "L_ankle_study", "tibia", {{-0.02, -0.385, 0.053}}, 30},
    {"r_mankle_study", "L_mankle_study", "tibia", {{0.006, -0.38, -0.038}}, 30},
    {"r_toe_study", "L_toe_study", "calcn", {{0.186844, 0.008367, 0.005266}}, 30},
    {"r_5meta_study", "L_5meta_study", "calcn", {{0.14, 0.005, 0.065}}, 30},
    {"r_calc_study", "L_calc_study", "calcn", {{-0.032162, 0.032569, -0.01117}}, 60},
    {"C7_study", NULL, "torso", {{-0.08, 0.42, 0.003}}, 5},
    {"r_shoulder_study", "L_shoulder_study", "torso", {{0, 0.418, 0.142}}, 5},
    {"r_lelbow_study", "L_lelbow_study", "humerus", {{0.015, -0.28, 0.04}}, 5},
    {"r_melbow_study", "L_melbow_study", "humerus", {{0.00225, -0.286, -0.05}}, 5},
    {"r_lwrist_study", "L_lwrist_study", "radius", {{0.0005, -0.225, 0.05}}, 5},
    {"r_mwrist_study", "L_mwrist_study", "radius", {{-0.022, -0.225, -0.022}}, 5},
};

static const char *const MARKER_ORDER[DM_KEYPOINT_COUNT + DM_ANATOMICAL_COUNT] = {
    "Neck", "RShoulder", "RElbow", "RWrist", "LShoulder", "LElbow", "LWrist", "midHip", "RHip",
    "RKnee", "RAnkle", "LHip", "LKnee", "LAnkle", "LBigToe", "LSmallToe", "LHeel", "RBigToe",
    "RSmallToe", "RHeel",

    "r.ASIS_study", "L.ASIS_study", "r.PSIS_study", "L.PSIS_study", "r_knee_study", "r_mknee_study",
    "r_ankle_study", "r_mankle_study", "r_toe_study", "r_5meta_study", "r_calc_study",
    "L_knee_study", "L_mknee_study", "L_ankle_study", "L_mankle_study", "L_toe_study",
    "L_calc_study", "L_5meta_study", "r_shoulder_study", "L_shoulder_study", "C7_study",
    "r_thigh1_study", "r_thigh2_study", "r_thigh3_study", "L_thigh1_study", "L_thigh2_study",
    "L_thigh3_study", "r_sh1_study", "r_sh2_study", "r_sh3_study", "L_sh1_study", "L_sh2_study",
    "L_sh3_study", "RHJC_study", "LHJC_study",

    "r_lelbow_study", "r_melbow_study", "r_lwrist_study", "r_mwrist_study", "L_lelbow_study",
    "L_melbow_study", "L_lwrist_study", "L_mwrist_study",
};
// clang-format on

typedef struct {
    const char *suffix;
    dm_vec3 points, turns; /* what mirroring does to a position, and to an axis of rotation */
} side;

static const side MIDDLE = {"", {{1, 1, 1}}, {{1, 1, 1}}};
static const side RIGHT = {"_r", {{1, 1, 1}}, {{1, 1, 1}}};
static const side LEFT = {"_l", {{1, 1, -1}}, {{-1, -1, 1}}};

/* The body of that name on this side, or else in the middle. */
static int find_on_side(const dm_skeleton *skeleton, const char *name, const side *where) {
    char sided[32];
    dm_print(sided, sizeof sided, "%s%s", name, where->suffix);
    int body = dm_skeleton_find_body(skeleton, sided);
    return body != DM_NONE ? body : dm_skeleton_find_body(skeleton, name);
}

static dm_vec3 mirrored_axis(const side *where, int slot, int axis) {
    return dm_stretch(slot < 3 ? where->turns : where->points, dm_unit_axis(axis));
}

static dm_status add_freedoms(dm_skeleton *skeleton, const segment *row, const side *where,
                              dm_arena *arena, dm_error *error) {
    const double standing_pelvis_height = 0.93;
    dm_joint *joint = &skeleton->bodies[skeleton->body_count].joint;
    for (int a = 0; a < DM_JOINT_AXES && row->freedoms[a].name; a++) {
        const freedom *f = &row->freedoms[a];
        double unit = a < 3 ? DM_DEGREE : 1;
        DM_GROW(skeleton->coordinates, skeleton->coordinate_count + 1, arena, error);
        dm_coordinate *coordinate = &skeleton->coordinates[skeleton->coordinate_count];
        *coordinate = (dm_coordinate){.body = skeleton->body_count,
                                      .type = a < 3 ? DM_ROTATIONAL : DM_TRANSLATIONAL,
                                      .default_value = f->axis == 'Y' ? standing_pelvis_height : 0,
                                      .minimum = f->minimum * unit,
                                      .maximum = f->maximum * unit,
                                      .clamped = a < 3 && f->maximum - f->minimum < 360};
        DM_TRY(dm_format(&coordinate->name, arena, error, "%s%s", f->name, where->suffix));
        joint->axes[a] = dm_joint_axis_direct(
            skeleton->coordinate_count++, mirrored_axis(where, a, f->axis - (a < 3 ? 'x' : 'X')));
    }
    for (int a = 1; a < DM_JOINT_AXES && dm_text_equal(row->name, "tibia"); a++)
        joint->axes[a] = (dm_joint_axis){joint->axes[0].coordinate,
                                         mirrored_axis(where, a, KNEE[a - 1].axis),
                                         {.order = 5, .coefficients = KNEE[a - 1].terms},
                                         1};
    return DM_OK;
}

static dm_status add_segments(dm_skeleton *skeleton, const segment *rows, int count,
                              const side *where, dm_arena *arena, dm_error *error) {
    for (const segment *row = rows; row < rows + count; row++) {
        DM_GROW(skeleton->bodies, skeleton->body_count + 1, arena, error);
        dm_body *body = &skeleton->bodies[skeleton->body_count];
        *body = (dm_body){.parent = find_on_side(skeleton, row->parent, where),
                          .joint = dm_joint_welded(NULL),
                          .mass = row->mass,
                          .mass_centre = dm_stretch(where->points, row->mass_centre),
                          .scale = dm_vec(1, 1, 1)};
        memcpy(body->inertia, row->inertia.e, sizeof row->inertia.e);
        DM_TRY(dm_format(&body->name, arena, error, "%s%s", row->name, where->suffix));
        DM_TRY(dm_format(&body->joint.name, arena, error, "%s%s", row->joint, where->suffix));
        DM_TRY(dm_names_split(&body->meshes, where == &LEFT ? row->left_meshes : row->meshes, arena,
                              error));
        dm_mat3 turned = dm_rotation_from_xyz(dm_stretch(where->turns, row->orientation));
        body->joint.parent_from_inner =
            (dm_transform){turned, dm_stretch(where->points, row->in_parent)};
        body->joint.child_from_outer =
            (dm_transform){turned, dm_stretch(where->points, row->in_child)};
        DM_TRY(add_freedoms(skeleton, row, where, arena, error));
        skeleton->body_count++;
    }
    return DM_OK;
}

static dm_status add_markers(dm_skeleton *skeleton, dm_arena *arena, dm_error *error) {
    skeleton->marker_count = DM_COUNT(MARKER_ORDER);
    DM_ALLOC(skeleton->markers, skeleton->marker_count, arena, error);
    for (int m = 0; m < skeleton->marker_count; m++)
        for (int row = 0; row < DM_COUNT(MARKERS); row++) {
            bool left = MARKERS[row].left && dm_text_equal(MARKERS[row].left, MARKER_ORDER[m]);
            if (!left && !dm_text_equal(MARKERS[row].right, MARKER_ORDER[m]))
                continue;
            const side *where = left ? &LEFT : &RIGHT;
            skeleton->markers[m] =
                (dm_marker){.name = MARKER_ORDER[m],
                            .body = find_on_side(skeleton, MARKERS[row].body, where),
                            .location = dm_stretch(where->points, MARKERS[row].at),
                            .weight = MARKERS[row].weight};
        }
    return DM_OK;
}

dm_status dm_builtin_skeleton(dm_skeleton *skeleton, dm_arena *arena, dm_error *error) {
    *skeleton =
        (dm_skeleton){.name = "densemark",
                      .credits = "Skeleton after Rajagopal et al. (2016), Lai et al. (2017) "
                                 "and Uhlrich et al. (2022), as OpenCap uses it",
                      .gravity = {{0, -DM_GRAVITY, 0}},
                      .body_count = 1};
    DM_ALLOC(skeleton->bodies, 1, arena, error);
    skeleton->bodies[DM_GROUND] = dm_ground();
    DM_TRY(add_segments(skeleton, &PELVIS, 1, &MIDDLE, arena, error));
    DM_TRY(add_segments(skeleton, LEG, DM_COUNT(LEG), &RIGHT, arena, error));
    DM_TRY(add_segments(skeleton, LEG, DM_COUNT(LEG), &LEFT, arena, error));
    DM_TRY(add_segments(skeleton, &TORSO, 1, &MIDDLE, arena, error));
    DM_TRY(add_segments(skeleton, ARM, DM_COUNT(ARM), &RIGHT, arena, error));
    DM_TRY(add_segments(skeleton, ARM, DM_COUNT(ARM), &LEFT, arena, error));
    return add_markers(skeleton, arena, error);
}

dm_status dm_builtin_marker_names(int first, int count, dm_names *names, dm_arena *arena,
                                  dm_error *error) {
    for (int m = first; m < first + count; m++)
        DM_TRY(dm_names_add(names, arena, error, "%s", MARKER_ORDER[m]));
    return DM_OK;
}

double dm_builtin_height(const dm_skeleton *scaled) {
    /* What each body adds to the unscaled height. The torso's part includes the head, and is set so
     * that the 18 measured heights of Schreiber and Moissenet (2019) are met on average. */
    static const struct {
        const char *body;
        double metres;
    } PARTS[] = {
        {"calcn", 0.06}, {"tibia", 0.4}, {"femur", 0.41}, {"pelvis", 0.16}, {"torso", 0.72}};
    double height = 0;
    for (int i = 0; i < DM_COUNT(PARTS); i++) {
        dm_vec3 right = scaled->bodies[find_on_side(scaled, PARTS[i].body, &RIGHT)].scale;
        dm_vec3 left = scaled->bodies[find_on_side(scaled, PARTS[i].body, &LEFT)].scale;
        height += PARTS[i].metres * (right.e[1] + left.e[1]) / 2;
    }
    return height;
}

void dm_builtin_widen_ranges(dm_skeleton *skeleton) {
    static const freedom SUPPLE[] = {{"hip_flexion", 0, -55, 155}, {"hip_adduction", 0, -85, 45},
                                     {"hip_rotation", 0, -70, 60}, {"knee_angle", 0, 0, 165},
                                     {"ankle_angle", 0, -75, 55},  {"elbow_flex", 0, 0, 160}};
    for (int c = 0; c < skeleton->coordinate_count; c++)
        for (const freedom *range = SUPPLE; range < SUPPLE + DM_COUNT(SUPPLE); range++)
            if (dm_text_starts_nocase(skeleton->coordinates[c].name, range->name)) {
                skeleton->coordinates[c].minimum = range->minimum * DM_DEGREE;
                skeleton->coordinates[c].maximum = range->maximum * DM_DEGREE;
            }
}

#include "datasets/curation/transfer.h"

#include "core/skeleton/builtin.h"
#include "core/skeleton/kinematics.h"

/* A segment is sized by the distance between two bodies' origins, which are joint centres. Its
 * markers are placed from the first, or from midway between the two. */
static const struct {
    const char *body, *from, *to;
    bool from_midway, required;
} SEGMENTS[] = {{"pelvis", "femur_r", "femur_l", true, true},
                {"femur_r", "femur_r", "tibia_r", false, true},
                {"femur_l", "femur_l", "tibia_l", false, true},
                {"tibia_r", "tibia_r", "talus_r", false, true},
                {"tibia_l", "tibia_l", "talus_l", false, true},
                {"calcn_r", "calcn_r", "toes_r", false, true},
                {"calcn_l", "calcn_l", "toes_l", false, true},
                {"torso", "torso", "humerus_r", false, false},
                {"humerus_r", "humerus_r", "ulna_r", false, false},
                {"humerus_l", "humerus_l", "ulna_l", false, false},
                {"radius_r", "radius_r", "hand_r", false, false},
                {"radius_l", "radius_l", "hand_l", false, false}};

/* A skeleton with all its coordinates at zero, where the usual models all stand upright. */
typedef struct {
    const dm_skeleton *skeleton;
    dm_kinematics kinematics;
} standing;

static dm_status stand(const dm_skeleton *skeleton, standing *result, dm_arena *arena,
                       dm_error *error) {
    double *pose;
    result->skeleton = skeleton;
    DM_ALLOC(pose, skeleton->coordinate_count, arena, error);
    DM_TRY(dm_kinematics_create(skeleton, &result->kinematics, arena, error));
    dm_skeleton_apply_couplings(skeleton, pose);
    dm_kinematics_update(skeleton, pose, &result->kinematics);
    return DM_OK;
}

/* Hidden if the body is absent. */
static dm_vec3 origin(const standing *s, const char *name) {
    int body = dm_skeleton_find_body(s->skeleton, name);
    return body == DM_NONE ? dm_hidden() : s->kinematics.world_from_body[body].origin;
}

static double size_ratio(const standing *ours, const standing *theirs, const char *from,
                         const char *to) {
    return dm_distance(origin(theirs, from), origin(theirs, to)) /
           dm_distance(origin(ours, from), origin(ours, to));
}

static dm_vec3 anchor(const standing *s, int segment) {
    dm_vec3 from = origin(s, SEGMENTS[segment].from);
    return SEGMENTS[segment].from_midway ? dm_midpoint(from, origin(s, SEGMENTS[segment].to))
                                         : from;
}

dm_status dm_transfer_dress(dm_skeleton *model, const char *path, dm_arena *arena,
                            dm_error *error) {
    DM_SCRATCH(scratch);
    dm_skeleton builtin;
    standing ours, theirs;
    DM_TRY(dm_builtin_skeleton(&builtin, &scratch, error));
    DM_TRY(stand(&builtin, &ours, &scratch, error));
    DM_TRY(stand(model, &theirs, &scratch, error));
    model->marker_count = 0;
    for (int s = 0; s < DM_COUNT(SEGMENTS); s++) {
        int body = dm_skeleton_find_body(model, SEGMENTS[s].body);
        double ratio = size_ratio(&ours, &theirs, SEGMENTS[s].from, SEGMENTS[s].to);
        if (SEGMENTS[s].required && (body == DM_NONE || !(ratio > 0)))
            return DM_BAD_INPUT(error,
                                "%s: the model needs bodies named %s, %s and %s; rename them, or "
                                "curate the subject's marker files",
                                path, SEGMENTS[s].body, SEGMENTS[s].from, SEGMENTS[s].to);
        if (isnan(ratio)) /* as for a torso without arms */
            ratio = size_ratio(&ours, &theirs, "femur_r", "talus_r");
        for (int m = DM_KEYPOINT_COUNT; m < builtin.marker_count && body != DM_NONE; m++) {
            dm_marker marker = builtin.markers[m];
            if (!dm_text_equal(builtin.bodies[marker.body].name, SEGMENTS[s].body))
                continue;
            dm_vec3 arm = dm_sub(dm_kinematics_marker(&ours.kinematics, &marker), anchor(&ours, s));
            dm_transform body_from_world = dm_invert(&theirs.kinematics.world_from_body[body]);
            marker.body = body;
            marker.location =
                dm_apply(&body_from_world, dm_add_times(anchor(&theirs, s), ratio, arm));
            DM_TRY(dm_skeleton_set_marker(model, marker, arena, error));
        }
    }
    return DM_OK;
}

static bool changes(const dm_table *table, int column) {
    for (int row = 1; row < table->row_count; row++)
        if (table->values[(size_t)row * table->names.count + column] != table->values[column])
            return true;
    return false;
}

bool dm_transfer_is_motion(const dm_skeleton *model, const dm_table *table) {
    /* OpenSim names the columns of speeds and accelerations like those of angles. */
    if (dm_text_equal_nocase(table->title, "Speeds") ||
        dm_text_equal_nocase(table->title, "Accelerations"))
        return false;
    int found = 0;
    bool moves = false; /* some force files carry columns of coordinates that are all zero */
    for (int c = 0; c < model->coordinate_count; c++) {
        int column = dm_motion_find_column(table, model->coordinates[c].name);
        found += column != DM_NONE;
        moves = moves || (column != DM_NONE && changes(table, column));
    }
    return moves && 3 * found >= model->coordinate_count;
}

/* False if the table lacks every coordinate of some joint between the body and the ground. */
static bool is_driven(const dm_skeleton *model, const dm_table *table, int body) {
    for (; body != DM_GROUND; body = model->bodies[body].parent) {
        int free = 0, found = 0;
        for (int c = 0; c < model->coordinate_count; c++) {
            const dm_coordinate *coordinate = &model->coordinates[c];
            bool counts = coordinate->body == body && !coordinate->locked && !coordinate->dependent;
            free += counts;
            found += counts && dm_motion_find_column(table, coordinate->name) != DM_NONE;
        }
        if (free > 1 &&
            found == 0) /* a lone hinge, such as the subtalar joint, is often left out */
            return false;
    }
    return true;
}

dm_status dm_transfer_trial(const dm_skeleton *model, const dm_table *table, dm_trial *trial,
                            dm_names *warnings, dm_arena *arena, dm_error *error) {
    dm_motion motion;
    DM_TRY(dm_motion_from_table(&motion, model, table, warnings, arena, error));
    DM_TRY(dm_motion_markers(&motion, model, table->path, trial, arena, error));
    for (int m = 0; m < model->marker_count; m++)
        if (!is_driven(model, table, model->markers[m].body))
            for (int frame = 0; frame < trial->frame_count; frame++)
                dm_trial_frame(trial, frame)[m] = dm_hidden();
    return DM_OK;
}

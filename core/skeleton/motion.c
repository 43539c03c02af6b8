#include "core/skeleton/motion.h"

#include <stdint.h>

#include "core/base/limits.h"

#include <string.h>

#include "core/skeleton/kinematics.h"

dm_status dm_motion_create(dm_motion *motion, const dm_skeleton *skeleton, int frame_count,
                           double rate, dm_arena *arena, dm_error *error) {
    *motion = (dm_motion){frame_count, skeleton->coordinate_count, rate, NULL, NULL};
    DM_ALLOC(motion->times, frame_count, arena, error);
    DM_ALLOC(motion->poses, (size_t)frame_count * skeleton->coordinate_count, arena, error);
    for (int frame = 0; frame < frame_count; frame++) {
        motion->times[frame] = frame / rate;
        dm_skeleton_default_pose(skeleton, dm_motion_pose(motion, frame));
    }
    return DM_OK;
}

bool dm_motion_leaves_range(const dm_motion *motion, const dm_skeleton *skeleton, int coordinate) {
    const double rounding = 1e-9;
    for (int frame = 0; frame < motion->frame_count; frame++) {
        double value = dm_motion_pose(motion, frame)[coordinate];
        if (value < skeleton->coordinates[coordinate].minimum - rounding ||
            value > skeleton->coordinates[coordinate].maximum + rounding)
            return true;
    }
    return false;
}

dm_status dm_motion_to_table(const dm_motion *motion, const dm_skeleton *skeleton, dm_table *table,
                             dm_arena *arena, dm_error *error) {
    *table = (dm_table){.path = "",
                        .title = "Coordinates",
                        .row_count = motion->frame_count,
                        .times = motion->times,
                        .angles = DM_ANGLES_DEGREES};
    size_t count = (size_t)motion->coordinate_count;
    DM_ALLOC(table->values, motion->frame_count * count, arena, error);
    for (size_t c = 0; c < count; c++) {
        DM_TRY(dm_names_add(&table->names, arena, error, "%s", skeleton->coordinates[c].name));
        double unit = skeleton->coordinates[c].type == DM_ROTATIONAL ? DM_DEGREE : 1;
        for (int frame = 0; frame < motion->frame_count; frame++)
            table->values[frame * count + c] = dm_motion_pose(motion, frame)[c] / unit;
    }
    return DM_OK;
}

int dm_motion_find_column(const dm_table *table, const char *coordinate) {
    int exact = dm_names_find(&table->names, coordinate);
    size_t length = strlen(coordinate), tail = strlen("/value");
    for (int i = 0; i < table->names.count && exact < 0; i++) {
        const char *label = table->names.items[i];
        if (dm_text_equal_nocase(label, coordinate))
            return i;
        if (!dm_text_ends_nocase(label, "/value") || strlen(label) < length + tail)
            continue;
        const char *start = label + strlen(label) - tail - length;
        if ((start == label || start[-1] == '/') && dm_text_starts_nocase(start, coordinate))
            return i;
    }
    return exact;
}

/* No joint of a body reaches a whole turn, and none that moves stays within a turn's worth of
 * degrees. The floating root may do either, so it has no say. */
static bool looks_like_degrees(const dm_motion *motion, const dm_skeleton *skeleton) {
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        const dm_coordinate *coordinate = &skeleton->coordinates[c];
        if (coordinate->type != DM_ROTATIONAL ||
            dm_skeleton_is_floating(skeleton, coordinate->body))
            continue;
        for (int frame = 0; frame < motion->frame_count; frame++)
            if (fabs(dm_motion_pose(motion, frame)[c]) > 2 * DM_PI)
                return true;
    }
    return false;
}

static dm_status copy_columns(dm_motion *motion, const dm_skeleton *skeleton, const dm_table *table,
                              double angle_unit, dm_error *error) {
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        const dm_coordinate *coordinate = &skeleton->coordinates[c];
        int column = dm_motion_find_column(table, coordinate->name);
        for (int row = 0; row < table->row_count && column != DM_NONE; row++) {
            double value = table->values[(size_t)row * table->names.count + column];
            if (!isfinite(value))
                return DM_BAD_INPUT(error, "%s: %s has no value at %g s; fill it or cut that row",
                                    table->path, coordinate->name, table->times[row]);
            dm_motion_pose(motion, row)[c] =
                coordinate->type == DM_ROTATIONAL ? value * angle_unit : value;
        }
    }
    return DM_OK;
}

dm_status dm_motion_check_columns(const dm_skeleton *skeleton, const dm_table *table,
                                  dm_names *warnings, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names absent = {0};
    int found = 0;
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        const dm_coordinate *coordinate = &skeleton->coordinates[c];
        bool has = dm_motion_find_column(table, coordinate->name) != DM_NONE;
        found += has;
        if (!has && !coordinate->locked && !coordinate->dependent)
            DM_TRY(dm_names_add(&absent, &scratch, error, "%s", coordinate->name));
    }
    if (found == 0)
        return DM_BAD_INPUT(
            error, "%s: no column is a coordinate of the model, such as %s; name its motion",
            table->path, dm_names_list(&absent).text);
    if (absent.count > 0)
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: these coordinates have no column, and keep their defaults: %s",
                            table->path, dm_names_list(&absent).text));
    return DM_OK;
}

dm_status dm_motion_from_table(dm_motion *motion, const dm_skeleton *skeleton,
                               const dm_table *table, dm_names *warnings, dm_arena *arena,
                               dm_error *error) {
    if (table->row_count < 2)
        return DM_BAD_INPUT(error, "%s: a motion needs two rows or more", table->path);
    DM_TRY(dm_limit_samples(table->path, table->row_count, skeleton->coordinate_count / 3.0,
                            SIZE_MAX, error));
    DM_TRY(dm_motion_create(motion, skeleton, table->row_count, 1, arena, error));
    for (int row = 0; row < table->row_count; row++) {
        motion->times[row] = table->times[row];
        if (row > 0 && !(table->times[row] > table->times[row - 1]))
            return DM_BAD_INPUT(error, "%s: the time %g s follows %g s; times must increase",
                                table->path, table->times[row], table->times[row - 1]);
    }
    DM_TRY(dm_signal_rate(motion->times, motion->frame_count, &motion->rate, error));
    DM_TRY(dm_limit_clock(table->path, motion->times, motion->frame_count, motion->rate, error));
    bool degrees = table->angles == DM_ANGLES_DEGREES;
    if (table->angles == DM_ANGLES_UNSTATED) {
        DM_TRY(copy_columns(motion, skeleton, table, 1, error));
        degrees = looks_like_degrees(motion, skeleton);
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: the header has no inDegrees line; by their size the angles are %s",
                            table->path, degrees ? "degrees" : "radians"));
    }
    DM_TRY(copy_columns(motion, skeleton, table, degrees ? DM_DEGREE : 1, error));
    for (int frame = 0; frame < motion->frame_count; frame++)
        dm_skeleton_apply_couplings(skeleton, dm_motion_pose(motion, frame));
    return DM_OK;
}

dm_status dm_motion_markers(const dm_motion *motion, const dm_skeleton *skeleton, const char *path,
                            dm_trial *trial, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names names = {0};
    dm_kinematics kinematics;
    for (int m = 0; m < skeleton->marker_count; m++)
        DM_TRY(dm_names_add(&names, &scratch, error, "%s", skeleton->markers[m].name));
    DM_TRY(dm_kinematics_create(skeleton, &kinematics, &scratch, error));
    DM_TRY(dm_trial_create(trial, path, &names, motion->frame_count, motion->rate, arena, error));
    for (int frame = 0; frame < motion->frame_count; frame++) {
        trial->times[frame] = motion->times[frame];
        dm_kinematics_update(skeleton, dm_motion_pose(motion, frame), &kinematics);
        for (int m = 0; m < skeleton->marker_count; m++)
            dm_trial_frame(trial, frame)[m] =
                dm_kinematics_marker(&kinematics, &skeleton->markers[m]);
    }
    return DM_OK;
}

#include <string.h>

#include "api/handles.h"
#include "formats/markers/marker_file.h"

static dm_status wrap_trial(const dm_trial *trial, dm_arena *arena, dm_points **points,
                            dm_error *error) {
    DM_ALLOC(*points, 1, arena, error);
    (*points)->trial = *trial;
    dm_arena_adopt(&(*points)->arena, arena);
    return DM_OK;
}

void dm_positions_set(dm_trial *trial, const double *positions) {
    for (size_t i = 0; i < (size_t)trial->frame_count * (size_t)trial->names.count;
         i++, positions += 3)
        trial->positions[i] = isfinite(positions[0] + positions[1] + positions[2])
                                  ? dm_vec(positions[0], positions[1], positions[2])
                                  : dm_hidden();
}

const char *dm_version(void) {
    return DM_VERSION;
}

dm_status dm_points_read(const char *path, dm_points **points, dm_error *error) {
    return dm_points_read_as(path, NULL, 0, NULL, NULL, points, error);
}

dm_status dm_points_read_as(const char *path, const char *unit, double rate, const char *subject,
                            const char *up, dm_points **points, dm_error *error) {
    DM_SCRATCH(arena);
    dm_read_options options = {
        .unit = unit ? dm_unit_parse(unit) : 0, .subject = subject, .rate = rate};
    dm_up axis = DM_UP_Y;
    dm_trial trial;
    *points = NULL;
    if ((unit && options.unit == 0) || (up && !dm_up_parse(up, &axis)) ||
        !(rate >= 0 && isfinite(rate)))
        return DM_BAD_ARGUMENT(error,
                               "%s: give the unit as m, cm or mm, the up axis as x, y, z, -x, -y "
                               "or -z, and the rate in Hz",
                               path);
    DM_TRY(dm_marker_file_read(path, &options, &trial, NULL, &arena, error));
    dm_mat3 rotation = dm_rotation_to_y_up(axis);
    if (axis != DM_UP_Y)
        dm_trial_rotate(&trial, &rotation);
    return wrap_trial(&trial, &arena, points, error);
}

dm_status dm_points_write(const dm_points *points, const char *path, dm_error *error) {
    return dm_marker_file_write(path, &points->trial, 0, error);
}

dm_status dm_points_create(const char *const *names, int point_count, const double *positions,
                           int frame_count, double rate, dm_points **points, dm_error *error) {
    DM_SCRATCH(arena);
    dm_trial trial;
    *points = NULL;
    if (point_count < 1 || frame_count < 1 || !(rate > 0 && isfinite(rate)))
        return DM_BAD_ARGUMENT(error,
                               "dm_points_create: the counts and the rate must be above zero");
    DM_TRY(dm_trial_create(&trial, "points", &(dm_names){(const char **)names, point_count},
                           frame_count, rate, &arena, error));
    dm_positions_set(&trial, positions);
    return wrap_trial(&trial, &arena, points, error);
}

dm_status dm_times_check(const char *function, const double *times, int count, dm_error *error) {
    for (int i = 0; i < count; i++)
        if (!isfinite(times[i]) || (i > 0 && times[i] <= times[i - 1]))
            return DM_BAD_ARGUMENT(error,
                                   "%s: time %d is %g; the times must be finite and increase",
                                   function, i, times[i]);
    return DM_OK;
}

dm_status dm_points_create_timed(const char *const *names, int point_count, const double *positions,
                                 const double *times, int frame_count, double rate,
                                 dm_points **points, dm_error *error) {
    *points = NULL;
    DM_TRY(dm_times_check("dm_points_create_timed", times, frame_count, error));
    DM_TRY(dm_points_create(names, point_count, positions, frame_count, rate, points, error));
    memcpy((*points)->trial.times, times, (size_t)frame_count * sizeof *times);
    return DM_OK;
}

void dm_points_free(dm_points *points) {
    dm_handle_free(points);
}

int dm_points_count(const dm_points *points) {
    return points->trial.names.count;
}

int dm_points_frame_count(const dm_points *points) {
    return points->trial.frame_count;
}

double dm_points_rate(const dm_points *points) {
    return points->trial.rate;
}

const char *dm_points_name(const dm_points *points, int index) {
    return dm_name_at(&points->trial.names, index);
}

const double *dm_points_times(const dm_points *points) {
    return points->trial.times;
}

const double *dm_points_positions(const dm_points *points) {
    return dm_trial_signal(&points->trial).values;
}

const char *dm_points_warning(const dm_points *points, int index) {
    return dm_name_at(&points->trial.warnings, index);
}

dm_status dm_points_copy(const dm_trial *trial, const dm_names *warnings, dm_points **points,
                         dm_error *error) {
    DM_SCRATCH(arena);
    dm_trial copy;
    DM_TRY(dm_trial_create(&copy, trial->path, &trial->names, trial->frame_count, trial->rate,
                           &arena, error));
    DM_TRY(dm_names_append(&copy.warnings, warnings, &arena, error));
    memcpy(copy.times, trial->times, (size_t)trial->frame_count * sizeof *copy.times);
    memcpy(copy.positions, trial->positions,
           (size_t)trial->frame_count * (size_t)trial->names.count * sizeof *copy.positions);
    copy.first_frame = trial->first_frame;
    copy.file_unit = trial->file_unit;
    copy.person = trial->person;
    return wrap_trial(&copy, &arena, points, error);
}

#include "core/base/forces.h"

#include "core/base/limits.h"

dm_applied dm_centre_of_pressure(dm_wrench wrench, dm_vec3 anchor, dm_vec3 unit_normal) {
    const double least_force = 1; /* newtons */
    double pressure = dm_dot(wrench.force, unit_normal);
    dm_vec3 point = anchor;
    if (fabs(pressure) >= least_force)
        point = dm_add_times(anchor, 1 / pressure,
                             dm_cross(unit_normal, dm_moment_about(wrench, anchor)));
    return (dm_applied){wrench.force, point, dm_moment_about(wrench, point)};
}

dm_status dm_forces_create(dm_forces *forces, const char *path, int source_count, int frame_count,
                           dm_arena *arena, dm_error *error) {
    if (source_count > DM_MOST_FORCES || (double)source_count * frame_count > DM_MOST_SAMPLES / 3.0)
        return DM_BAD_INPUT(error,
                            "%s: %d samples of %d forces are over the limits of %d forces and %d "
                            "vectors; export it in parts",
                            path, frame_count, source_count, DM_MOST_FORCES, DM_MOST_SAMPLES);
    *forces = (dm_forces){.source_count = source_count, .frame_count = frame_count};
    DM_ALLOC(forces->sources, source_count, arena, error);
    DM_ALLOC(forces->times, frame_count, arena, error);
    DM_ALLOC(forces->samples, (size_t)frame_count * (size_t)source_count, arena, error);
    return dm_format(&forces->path, arena, error, "%s", path);
}

dm_up dm_forces_up(const dm_forces *forces) {
    dm_vec3 sum = {{0}};
    for (int frame = 0; frame < forces->frame_count; frame++)
        for (int s = 0; s < forces->source_count; s++) {
            dm_vec3 force = dm_forces_at(forces, frame, s)->force;
            if (dm_is_seen(force)) /* by their squares, so that idle plates' drift has no say */
                sum = dm_add_times(sum, dm_norm(force), force);
        }
    dm_up best = DM_UP_Y;
    double most = 0;
    for (int up = DM_UP_Y; up <= DM_UP_MINUS_X; up++) {
        double along = dm_dot(dm_rotation_to_y_up((dm_up)up).row[1], sum);
        if (along > most) {
            most = along;
            best = (dm_up)up;
        }
    }
    return best;
}

void dm_forces_rotate(dm_forces *forces, const dm_mat3 *rotation) {
    for (int frame = 0; frame < forces->frame_count; frame++)
        for (int s = 0; s < forces->source_count; s++) {
            dm_applied *sample = dm_forces_at(forces, frame, s);
            if (!forces->sources[s].point_frame)
                sample->point = dm_rotate(rotation, sample->point);
            if (forces->sources[s].force_frame)
                continue;
            sample->force = dm_rotate(rotation, sample->force);
            sample->torque = dm_rotate(rotation, sample->torque);
        }
}

void dm_forces_scale_points(dm_forces *forces, double factor) {
    for (int frame = 0; frame < forces->frame_count; frame++)
        for (int s = 0; s < forces->source_count; s++) {
            dm_applied *sample = dm_forces_at(forces, frame, s);
            sample->point = dm_times(factor, sample->point);
            sample->torque = dm_times(factor, sample->torque);
        }
}

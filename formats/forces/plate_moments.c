#include "formats/forces/plate_moments.h"

#include "core/base/linalg.h"

/* The torque less `lever` times the force's moment, without the part along `up`. */
static dm_vec3 level_rest(const dm_applied *sample, double lever, dm_vec3 origin, dm_vec3 up) {
    dm_vec3 arm = dm_sub(dm_times(lever, sample->point), origin);
    dm_vec3 rest = dm_sub(sample->torque, dm_cross(arm, sample->force));
    return dm_add_times(rest, -dm_dot(rest, up), up);
}

static bool is_whole(const dm_applied *sample) {
    return dm_is_seen(sample->force) && dm_is_seen(sample->point) && dm_is_seen(sample->torque);
}

/* Finds the origin that leaves least of that, and returns what it leaves per unit of force. */
static double fit_origin(const dm_forces *forces, int source, double lever, dm_vec3 up,
                         dm_vec3 *origin) {
    double gram[3][3] = {{0}}, force = 0, left = 0;
    *origin = dm_vec(0, 0, 0);
    for (int frame = 0; frame < forces->frame_count; frame++) {
        const dm_applied *sample = dm_forces_at(forces, frame, source);
        dm_vec3 by[3];
        if (!is_whole(sample))
            continue;
        force += dm_dot(sample->force, sample->force);
        for (int i = 0; i < 3; i++) {
            by[i] = level_rest(&(dm_applied){.force = sample->force}, 0, dm_unit_axis(i), up);
            origin->e[i] -= dm_dot(by[i], level_rest(sample, lever, dm_vec(0, 0, 0), up));
            for (int j = 0; j <= i; j++)
                gram[j][i] = gram[i][j] += dm_dot(by[i], by[j]);
        }
    }
    for (int i = 0; i < 3; i++)
        gram[i][i] += 1e-9 * force;
    if (!dm_solve(gram[0], 3, origin->e))
        return 0;
    for (int frame = 0; frame < forces->frame_count; frame++) {
        const dm_applied *sample = dm_forces_at(forces, frame, source);
        if (is_whole(sample))
            left += pow(dm_norm(level_rest(sample, lever, *origin, up)), 2);
    }
    return sqrt(left / force);
}

dm_status dm_forces_free_torques(dm_forces *forces, dm_arena *arena, dm_error *error) {
    const double notable = 1e-5, explained = 0.3; /* metres of lever, and a share of that */
    DM_SCRATCH(scratch);
    dm_vec3 up = dm_rotation_to_y_up(dm_forces_up(forces)).row[1];
    dm_names turned = {0};
    for (int s = 0; s < forces->source_count; s++) {
        dm_vec3 origin;
        double as_free = fit_origin(forces, s, 0, up, &origin);
        if (!(as_free > notable && fit_origin(forces, s, 1, up, &origin) < explained * as_free))
            continue;
        DM_TRY(dm_names_add(&turned, &scratch, error, "%s", forces->sources[s].name));
        for (int frame = 0; frame < forces->frame_count; frame++) {
            dm_applied *sample = dm_forces_at(forces, frame, s);
            dm_vec3 moment = dm_cross(dm_sub(sample->point, origin), sample->force);
            sample->torque = dm_times(dm_dot(dm_sub(sample->torque, moment), up), up);
        }
    }
    if (turned.count == 0)
        return DM_OK;
    return dm_names_add(
        &forces->warnings, arena, error,
        "%s: the torques of %s are moments about the plate's origin, and are turned "
        "into free torques; an ExternalLoads .xml would apply them as they stand",
        forces->path, dm_names_list(&turned).text);
}

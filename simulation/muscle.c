#include "simulation/muscle.h"

/* A real tendon takes up part of each change in length, so with a rigid one the curve is widened.
 */
static const double WIDTH = 1.5;

static dm_term by_length(dm_tape *t, dm_term stretch) {
    dm_term length = dm_affine(1 / WIDTH, stretch, 1 - 1 / WIDTH), sum = dm_constant(0);
    for (int k = 0; k < DM_COUNT(DM_DE_GROOTE_BELLS); k++) {
        const double *bell = DM_DE_GROOTE_BELLS[k];
        dm_term distance = dm_tape_times(t, dm_affine(1, length, -bell[1]),
                                         dm_tape_power(t, dm_affine(bell[3], length, bell[2]), -1));
        sum = dm_tape_add(t, sum, bell[0],
                          dm_tape_exp(t, dm_affine(-0.5, dm_tape_times(t, distance, distance), 0)));
    }
    return sum;
}

static dm_term by_speed(dm_tape *t, dm_term speed) {
    const double *d = DM_DE_GROOTE_SPEED;
    return dm_tape_positive(
        t, dm_affine(d[0], dm_tape_asinh(t, dm_affine(d[1], speed, d[2])), d[3]), 0.02);
}

static dm_term passive(dm_tape *t, dm_term stretch) {
    const double shape = 4, strain = 0.6, shortest = 0.2;
    double slack = exp(shape * (shortest - 1) / strain), scale = 1 / (exp(shape) - slack);
    return dm_affine(scale, dm_tape_exp(t, dm_affine(shape / strain, stretch, -shape / strain)),
                     -scale * slack);
}

dm_status dm_muscle_record(dm_tape *tape, const dm_hill *hill, const dm_length_polynomial *path,
                           bool has_passive_force, dm_error *error) {
    dm_tape *t = tape;
    dm_term angles[DM_MOST_CROSSED], speeds[DM_MOST_CROSSED], line[1 + DM_MOST_CROSSED],
        outputs[DM_MOST_CROSSED + 1], speed = dm_constant(0);
    for (int k = 0; k < path->count; k++) {
        angles[k] = dm_tape_input(t);
        speeds[k] = dm_tape_input(t);
    }
    dm_term activation = dm_tape_input(t);
    dm_length_polynomial_record(path, t, angles, line);
    for (int k = 0; k < path->count; k++)
        speed = dm_tape_add(t, speed, 1 / (hill->fibre * hill->fastest),
                            dm_tape_times(t, line[1 + k], speeds[k]));
    dm_term along =
        dm_tape_positive(t, dm_affine(1 / hill->fibre, line[0], -hill->tendon / hill->fibre), 0.05);
    dm_term square = dm_affine(1, dm_tape_times(t, along, along), pow(sin(hill->pennation), 2)),
            stretch = dm_tape_power(t, square, 0.5);
    dm_term cosine = dm_tape_times(t, along, dm_tape_power(t, square, -0.5));
    dm_term strength = by_speed(t, dm_tape_times(t, speed, cosine));
    strength = dm_tape_times(t, strength, by_length(t, stretch));
    dm_term fibre = dm_tape_times(t, activation, strength);
    if (has_passive_force)
        fibre = dm_tape_add(t, fibre, 1, passive(t, stretch));
    outputs[path->count] = dm_affine(hill->force, dm_tape_times(t, fibre, cosine), 0);
    for (int k = 0; k < path->count; k++)
        outputs[k] = dm_affine(-1, dm_tape_times(t, outputs[path->count], line[1 + k]), 0);
    return dm_tape_finish(t, outputs, path->count + 1, error);
}

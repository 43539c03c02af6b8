#include "fitting/balance/piece.h"

#include <string.h>

#include "core/base/number.h"

dm_status dm_freedoms_create(dm_freedoms *freedoms, const dm_skeleton *skeleton, dm_arena *arena,
                             dm_error *error) {
    freedoms->count = 0;
    DM_ALLOC(freedoms->places, skeleton->coordinate_count, arena, error);
    for (int c = 0; c < skeleton->coordinate_count; c++)
        freedoms->places[c] = skeleton->coordinates[c].locked || skeleton->coordinates[c].dependent
                                  ? DM_NONE
                                  : freedoms->count++;
    return DM_OK;
}

dm_status dm_piece_create(dm_piece *piece, const dm_balance_trial *trial,
                          const dm_freedoms *freedoms, int first, int count, dm_arena *arena,
                          dm_error *error) {
    const double most_knots = 130; /* a second */
    const dm_motion *motion = &trial->movement->motion;
    double frames_a_knot = ceil(motion->rate / most_knots);
    int intervals = (int)ceil((count - 1) / frames_a_knot);
    *piece = (dm_piece){trial, freedoms, first, count, .control_count = intervals + DM_SPAN - 1};
    piece->spacing = (motion->times[first + count - 1] - motion->times[first]) / intervals;
    DM_ALLOC(piece->controls, (size_t)piece->control_count * (size_t)freedoms->count, arena, error);
    return DM_OK;
}

dm_status dm_instant_create(dm_instant *instant, const dm_skeleton *skeleton, dm_arena *arena,
                            dm_error *error) {
    for (int order = 0; order < DM_ORDERS; order++) {
        DM_ALLOC(instant->corrections[order], skeleton->coordinate_count, arena, error);
        DM_ALLOC(instant->values[order], skeleton->coordinate_count, arena, error);
    }
    return dm_drivers_create(&instant->drivers, skeleton, arena, error);
}

/* De Boor's recurrence, at `along` of the way between two knots. A derivative's shares are the
 * differences of those of a lower degree. */
static void find_shares(double along, double spacing, double *shares, int order) {
    memset(shares, 0, DM_SPAN * sizeof *shares);
    shares[0] = 1;
    for (int degree = 1; degree < DM_SPAN; degree++)
        for (int i = degree; i >= 0; i--) {
            double before = i > 0 ? shares[i - 1] : 0;
            shares[i] = degree < DM_SPAN - order
                            ? ((along + degree - i) * before + (i + 1 - along) * shares[i]) / degree
                            : (before - shares[i]) / spacing;
        }
}

dm_state dm_piece_evaluate(const dm_piece *piece, const dm_skeleton *skeleton, int frame,
                           dm_instant *instant) {
    const double *times = piece->trial->movement->motion.times;
    const dm_drivers *drivers = &instant->drivers;
    dm_state base = dm_trajectory_state(piece->trial->movement, frame);
    const double *bases[DM_ORDERS] = {base.pose, base.speeds, base.accelerations};
    double place = (times[frame] - times[piece->first]) / piece->spacing;
    ptrdiff_t size = piece->freedoms->count;
    instant->control = dm_min((int)place, piece->control_count - DM_SPAN);
    dm_drivers_update(&instant->drivers, skeleton, base.pose);
    for (int order = 0; order < DM_ORDERS; order++) {
        double *correction = instant->corrections[order], *values = instant->values[order];
        find_shares(place - instant->control, piece->spacing, instant->shares[order], order);
        memset(correction, 0, (size_t)size * sizeof *correction);
        for (ptrdiff_t i = 0; i < DM_SPAN; i++)
            for (ptrdiff_t k = 0; k < size; k++)
                correction[k] +=
                    instant->shares[order][i] * piece->controls[(instant->control + i) * size + k];
        for (int c = 0; c < skeleton->coordinate_count; c++) {
            values[c] = bases[order][c];
            for (int t = drivers->starts[c]; t < drivers->starts[c + 1]; t++)
                values[c] +=
                    drivers->slopes[t] * correction[piece->freedoms->places[drivers->sources[t]]];
        }
    }
    dm_skeleton_apply_couplings(skeleton, instant->values[0]);
    return (dm_state){instant->values[0], instant->values[1], instant->values[2]};
}

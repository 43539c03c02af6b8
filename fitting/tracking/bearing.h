/* The loads of one frame, from it and earlier ones alone: each plate's foot, the joint moments, the
 * muscles' forces and the joints' reactions. */
#ifndef DM_FITTING_TRACKING_BEARING_H
#define DM_FITTING_TRACKING_BEARING_H

#include "fitting/loads/feet.h"
#include "fitting/loads/loads.h"
#include "fitting/muscles/recruitment.h"

/* One thread's workspace. Nothing allocates once it is made. */
typedef struct {
    const dm_skeleton *skeleton;
    dm_feet feet;
    dm_vec3 soles[DM_MOST_FEET][DM_SOLE_POINTS];
    int plate_count, *owners; /* each plate's foot, or DM_NONE */
    double weight;            /* newtons */
    double lack;              /* the share of it that the plates have lately not borne */
    bool has_muscles;
    dm_dynamics dynamics;
    dm_recruitment recruitment;

    /* Of the last frame. */
    dm_load loads[DM_MOST_FEET];
    dm_load_fault fault;
} dm_bearing;

/* `musculature` may be NULL. Fails if the skeleton has no foot. */
dm_status dm_bearing_create(dm_bearing *bearing, const dm_skeleton *skeleton,
                            const dm_musculature *musculature, int plate_count, dm_arena *arena,
                            dm_error *error);

/* `plates` is [plate_count], with NaN where one is not recorded, `seconds` after the last frame. It
 * sets moments[coordinate_count] as dm_dynamics_solve does; with muscles, also `recruitment` and
 * the reactions in `dynamics`. */
void dm_bearing_step(dm_bearing *bearing, dm_state state, const dm_applied *plates, double seconds,
                     double *moments);

#endif

/* The external loads on a skeleton's bodies, in each frame of a movement. */
#ifndef DM_FITTING_LOADS_LOADS_H
#define DM_FITTING_LOADS_LOADS_H

#include "core/skeleton/trajectory.h"

/* Why a frame's loads cannot be trusted. */
typedef enum {
    DM_LOAD_VALID,
    DM_LOAD_UNRECORDED,  /* the forces do not cover it */
    DM_LOAD_MISSED,      /* something else than the plates bears the body */
    DM_LOAD_SHARED,      /* both feet are on one plate, so only their sum is known */
    DM_LOAD_UNSEEN,      /* the pose is interpolated */
    DM_LOAD_UNSUPPORTED, /* an estimate: neither the feet nor a seat explain the movement */
    DM_LOAD_BUFFER,      /* a simulation: the frame only gives the others their context */
    DM_LOAD_UNCONVERGED
} dm_load_fault;

typedef struct {
    dm_wrench wrench;
    dm_vec3 anchor; /* a point of the level surface that it comes from */
} dm_load;

typedef struct {
    const char *source; /* the force file; NULL if there is none */
    bool estimated;
    int frame_count, count;
    int *bodies;           /* [count] */
    const char **names;    /* [count]: "r" and "l" for feet, and "seat" */
    dm_load *items;        /* [frame_count][count] */
    dm_load_fault *faults; /* [frame_count] */
    double weight_ratio;   /* of what the plates bear to the model's weight; NaN if unknown */
} dm_loads;

/* All zero and valid. The caller sets the bodies and names. */
dm_status dm_loads_create(dm_loads *loads, int frame_count, int count, dm_arena *arena,
                          dm_error *error);

static inline dm_load *dm_loads_at(const dm_loads *loads, int frame, int index) {
    return loads->items + (ptrdiff_t)frame * loads->count + index;
}

dm_wrench dm_loads_total(const dm_loads *loads, int frame);

/* Updates `dynamics` to a frame's state with its loads applied. */
void dm_loads_apply(const dm_loads *loads, int frame, const dm_skeleton *skeleton, dm_state state,
                    dm_dynamics *dynamics);

/* True if the sum of a frame's loads is measured, however the feet share it. */
static inline bool dm_loads_sum_is_known(const dm_loads *loads, int frame) {
    return loads->source &&
           (loads->faults[frame] == DM_LOAD_VALID || loads->faults[frame] == DM_LOAD_SHARED);
}

/* The end of the run of frames from `first` that have its fault. */
int dm_loads_run_end(const dm_loads *loads, int first);

const char *dm_load_fault_words(dm_load_fault fault);

/* A load, or each of them, at its centre of pressure. */
dm_applied dm_load_applied(const dm_load *load);
dm_status dm_loads_to_forces(const dm_loads *loads, const dm_skeleton *skeleton,
                             const double *times, dm_forces *forces, dm_arena *arena,
                             dm_error *error);

#endif

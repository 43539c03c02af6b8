/* The motion that a simulation tracks, on its mesh, and the floor under it. */
#ifndef DM_SIMULATION_REFERENCE_H
#define DM_SIMULATION_REFERENCE_H

#include "fitting/loads/analysis.h"
#include "simulation/contact.h"

typedef struct {
    dm_analysis
        estimate;    /* its movement is the reference, and its loads are those without plates */
    double floor;    /* the height at which the spheres bear those loads */
    int ends[2];     /* the first and last mesh points that are not in a buffer */
    bool comes_back; /* it ends about where it began, so it can be made periodic */
} dm_reference;

/* Takes `whole`, with its estimated loads, to an even mesh over a range of times. The toes are bent
 * where they would be in the floor. The caller sets the last two fields. */
dm_status dm_reference_create(dm_reference *reference, const dm_skeleton *skeleton,
                              const dm_contacts *contacts, const dm_analysis *whole,
                              const double range[2], double rate, dm_arena *arena, dm_error *error);

#endif

/* A Hill-type muscle with a rigid tendon and the smooth curves of De Groote et al. (2016), on a
 * tape. */
#ifndef DM_SIMULATION_MUSCLE_H
#define DM_SIMULATION_MUSCLE_H

#include "simulation/polynomial.h"

/* In seconds. */
#define DM_ACTIVATION_TIME 0.015
#define DM_DEACTIVATION_TIME 0.06

/* The tape's inputs are the value and speed of each crossed coordinate in turn, and then the
 * activation. Its outputs are the moments about those, and then the tendon's force. */
dm_status dm_muscle_record(dm_tape *tape, const dm_hill *hill, const dm_length_polynomial *path,
                           bool has_passive_force, dm_error *error);

#endif

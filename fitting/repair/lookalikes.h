/* Finding labels that are exchanged throughout a trial, between markers so near or so loosely
 * placed that only a skeleton calibrated both ways can tell. */
#ifndef DM_FITTING_REPAIR_LOOKALIKES_H
#define DM_FITTING_REPAIR_LOOKALIKES_H

#include "fitting/scaling/calibrate.h"

/* `problem` has one observation. sources[marker_count] says whose label each marker's samples have;
 * it holds the exchanges that are known, and gains those that are found. */
dm_status dm_find_lookalikes(const dm_calibration_problem *problem, int *sources, dm_error *error);

#endif

/* Giving each plate's load to the foot that is on it. */
#ifndef DM_FITTING_LOADS_PLATES_H
#define DM_FITTING_LOADS_PLATES_H

#include "fitting/loads/loads.h"
#include "fitting/loads/stance.h"

/* Makes one load for each foot out of one for each plate. A plate may pass from foot to foot, as on
 * a treadmill. What presses on a plate far from either foot is left out, with a warning; if that is
 * all, it fails. */
dm_status dm_plates_assign(const dm_loads *plates, const dm_stance *stance, dm_loads *loads,
                           dm_names *warnings, dm_arena *arena, dm_error *error);

/* How far a load's centre of pressure is from a sole, in metres. */
double dm_load_distance(const dm_load *load, const dm_sole *sole);

#endif

/* `fit --soft-tissue periodic`: takes the skin's motion out of a fit's markers, and fits again. */
#ifndef DM_FITTING_FIT_SKIN_H
#define DM_FITTING_FIT_SKIN_H

#include "fitting/fit.h"

/* Corrects the trials in `recordings`, which the fit was made from. One that is not periodic stays
 * as it is, with a warning; if all do, it fails. `harmonics` may be zero for the usual number. */
dm_status dm_fit_skin(dm_fit *fit, dm_recordings *recordings, int harmonics,
                      const dm_progress *progress, dm_names *warnings, dm_arena *arena,
                      dm_error *error);

#endif

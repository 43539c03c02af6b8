/* A signal's first two derivatives: those of the natural quintic spline through its samples, which
 * is the curve of least jerk and the one that OpenSim differentiates. */
#ifndef DM_CORE_BASE_DERIVATIVES_H
#define DM_CORE_BASE_DERIVATIVES_H

#include "core/base/signal.h"

/* The signal has three frames or more, and no gap. Both results are shaped like its values. */
dm_status dm_signal_derivatives(const dm_signal *signal, double *first, double *second,
                                dm_error *error);

#endif

/* Smoothing by least squares with a price on jerk (Whittaker 1923). It passes what a third-order
 * Butterworth filter does forwards and backwards, but keeps the acceleration at the signal's ends,
 * and takes uneven times. */
#ifndef DM_CORE_BASE_SMOOTHING_H
#define DM_CORE_BASE_SMOOTHING_H

#include "core/base/signal.h"

/* The signal has no gap. The gain at `cutoff`, in Hz, is one half. */
dm_status dm_signal_smooth(dm_signal *signal, double cutoff, dm_error *error);

#endif

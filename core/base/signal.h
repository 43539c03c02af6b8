/* Filtering and resampling of signals stored as values[frame][channel]. NaN marks a gap. */
#ifndef DM_CORE_BASE_SIGNAL_H
#define DM_CORE_BASE_SIGNAL_H

#include "core/base/arena.h"

typedef struct {
    int frame_count, channel_count;
    const double *times; /* [frame_count], seconds, increasing */
    double *values;
} dm_signal;

/* Zero-lag low-pass filter: a fourth-order Butterworth, forwards and backwards, so the gain at
 * `cutoff` is one half. Each stretch between gaps is filtered by itself. Frames are taken as evenly
 * spaced; a cutoff at or above half the rate changes nothing. */
dm_status dm_signal_lowpass(dm_signal *signal, double rate, double cutoff, dm_error *error);

/* The same with the third-order Butterworth of OpenSim's tools. */
dm_status dm_signal_lowpass_as_opensim(dm_signal *signal, double rate, double cutoff,
                                       dm_error *error);

/* A bell-shaped mean over `width` seconds either way, which neither rings nor trusts the ends. */
void dm_signal_blur(const dm_signal *signal, double width, double *blurred);

/* Fills `target->values` at `target->times` by cubic interpolation. Times beyond the ends get the
 * end's value, and times next to a gap get NaN. */
void dm_signal_interpolate(const dm_signal *source, dm_signal *target);

/* Bridges each gap that lasts at most `longest` seconds with a straight line, or at either end of
 * the signal with the nearest value. */
void dm_signal_bridge_gaps(dm_signal *signal, double longest);

/* `source`, recorded at about `source_rate`, at an even `rate` from its first time to at least its
 * last. It is first low-passed at `cutoff`, unless that is zero. */
dm_status dm_signal_resample(const dm_signal *source, double source_rate, double rate,
                             double cutoff, dm_signal *result, dm_arena *arena, dm_error *error);

/* Files round their times. Where `times` are an even clock of `rate` but for that, this returns the
 * even clock, and otherwise a copy. */
dm_status dm_signal_clock(const double *times, int count, double rate, const double **clock,
                          dm_arena *arena, dm_error *error);

/* The rate at which most frames follow each other; NaN for fewer than two. */
dm_status dm_signal_rate(const double *times, int count, double *rate, dm_error *error);

#endif

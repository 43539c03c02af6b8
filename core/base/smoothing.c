#include "core/base/smoothing.h"

#include <math.h>
#include <string.h>

#include "core/base/band.h"
#include "core/base/geometry.h"

enum { POINTS = 4 };

dm_status dm_signal_smooth(dm_signal *signal, double cutoff, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_band band;
    size_t bytes = (size_t)signal->frame_count * (size_t)signal->channel_count * sizeof(double);
    DM_TRY(dm_band_create(&band, signal->frame_count, 1, POINTS - 1, signal->channel_count,
                          &scratch, error));
    memcpy(band.sides, signal->values, bytes);
    for (int frame = 0; frame < signal->frame_count; frame++) {
        const double *times = signal->times + frame;
        double jerk[POINTS]; /* the third divided difference, in units of the cutoff */
        *dm_band_block(&band, frame, frame) += 1;
        for (int i = 0; i < POINTS && frame + POINTS <= signal->frame_count; i++) {
            jerk[i] = 6;
            for (int j = 0; j < POINTS; j++)
                jerk[i] /= j == i ? 1 : 2 * DM_PI * cutoff * (times[i] - times[j]);
            for (int j = 0; j <= i; j++)
                *dm_band_block(&band, frame + i, frame + j) += jerk[i] * jerk[j];
        }
    }
    if (!dm_band_reduce(&band))
        return DM_BAD_INPUT(error, "some frames are too close in time to smooth; check the times");
    dm_band_substitute(&band);
    memcpy(signal->values, band.sides, bytes);
    return DM_OK;
}

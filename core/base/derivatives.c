#include "core/base/derivatives.h"

#include "core/base/band.h"

/* Adds the squared jerk of one interval, a quadratic form in the slopes and curvatures at its ends.
 * Time is counted in `unit`. */
static void add_interval(dm_band *band, const dm_signal *signal, int left, double unit) {
    double r = unit / (signal->times[left + 1] - signal->times[left]);
    ptrdiff_t stride = dm_band_stride(band), channels = signal->channel_count;
    double *between = dm_band_block(band, left + 1, left);
    between[0] = 168 * r * r * r;
    between[1] = 24 * r * r;
    between[stride] = -24 * r * r;
    between[stride + 1] = -3 * r;
    const double *values = signal->values + left * channels;
    for (int end = 0, sign = 1; end < 2; end++, sign = -1) {
        double *own = dm_band_block(band, left + end, left + end);
        own[0] += 192 * r * r * r;
        own[stride] += sign * 36 * r * r;
        own[stride + 1] += 9 * r;
        for (ptrdiff_t c = 0; c < channels; c++) {
            double rise = (values[channels + c] - values[c]) * r * r * r;
            dm_band_side(band, left + end, 0)[c] += 360 * r * rise;
            dm_band_side(band, left + end, 1)[c] += sign * 60 * rise;
        }
    }
}

dm_status dm_signal_derivatives(const dm_signal *signal, double *first, double *second,
                                dm_error *error) {
    DM_SCRATCH(scratch);
    dm_band band;
    int count = signal->frame_count;
    ptrdiff_t channels = signal->channel_count;
    double unit = (signal->times[count - 1] - signal->times[0]) / (count - 1);
    if (channels == 0)
        return DM_OK;
    DM_TRY(dm_band_create(&band, count, 2, 1, signal->channel_count, &scratch, error));
    for (int left = 0; left + 1 < count; left++)
        add_interval(&band, signal, left, unit);
    if (!dm_band_reduce(&band))
        return DM_BAD_INPUT(
            error, "the times are too uneven for a spline; remove the rows that almost repeat one");
    dm_band_substitute(&band);
    for (int frame = 0; frame < count; frame++)
        for (ptrdiff_t c = 0; c < channels; c++) {
            first[frame * channels + c] = dm_band_side(&band, frame, 0)[c] / unit;
            second[frame * channels + c] = dm_band_side(&band, frame, 1)[c] / (unit * unit);
        }
    return DM_OK;
}

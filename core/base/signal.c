#include "core/base/signal.h"

#include <string.h>

#include "core/base/linalg.h"
#include "core/base/number.h"

/* Times closer than this share of a frame count as the same instant. */
static const double SAME_INSTANT = 1e-3;

typedef struct {
    double gain, b1, b2, a1, a2; /* the numerator is gain * (1, b1, b2) */
} biquad;

/* `k` is the tangent of pi times the cutoff over the rate. */
static biquad two_poles(double k, double damping) {
    double norm = 1 / (1 + damping * k + k * k);
    return (biquad){k * k * norm, 2, 1, 2 * (k * k - 1) * norm, (1 - damping * k + k * k) * norm};
}

static biquad one_pole(double k) {
    return (biquad){k / (1 + k), 1, 0, (k - 1) / (k + 1), 0};
}

/* Both start in the steady state of the first sample. In one loop, each hides the other's delays.
 */
static void run_biquads(const biquad filters[2], double *x, int count, ptrdiff_t step) {
    double first[2], second[2];
    for (int s = 0; s < 2; s++) {
        first[s] = (1 - filters[s].gain) * x[0];
        second[s] = (filters[s].gain * filters[s].b2 - filters[s].a2) * x[0];
    }
    for (int i = 0; i < count; i++) {
        double value = x[i * step];
        for (int s = 0; s < 2; s++) {
            double in = filters[s].gain * value;
            value = in + first[s];
            first[s] = (filters[s].b1 * in + second[s]) - filters[s].a1 * value;
            second[s] = filters[s].b2 * in - filters[s].a2 * value;
        }
        x[i * step] = value;
    }
}

/* The stretch is extended by its point reflection, which keeps value and slope at the ends. */
static void filter_stretch(const biquad sections[2], double *x, int count, ptrdiff_t stride,
                           int padding, double *line) {
    int total = count + 2 * padding;
    for (int i = 0; i < count; i++)
        line[padding + i] = x[i * stride];
    for (int i = 1, last = padding + count - 1; i <= padding; i++) {
        line[padding - i] = 2 * line[padding] - line[padding + i];
        line[last + i] = 2 * line[last] - line[last - i];
    }
    run_biquads(sections, line, total, 1);
    run_biquads(sections, line + total - 1, total, -1);
    for (int i = 0; i < count; i++)
        x[i * stride] = line[padding + i];
}

static dm_status filter_signal(dm_signal *signal, const biquad sections[2], double rate,
                               double cutoff, dm_error *error) {
    if (cutoff >= rate / 2)
        return DM_OK;
    const double settling_periods = 4;
    int padding = (int)fmin(ceil(settling_periods * rate / cutoff), 10.0 * signal->frame_count);
    DM_SCRATCH(scratch);
    double *line;
    DM_ALLOC(line, (size_t)signal->frame_count + 2 * (size_t)padding, &scratch, error);
    ptrdiff_t stride = signal->channel_count;
    for (int c = 0; c < signal->channel_count; c++) {
        double *x = signal->values + c;
        for (int start = 0, end; start < signal->frame_count; start = end + 1) {
            for (end = start; end < signal->frame_count && !isnan(x[end * stride]);)
                end++;
            if (end - start > 2)
                filter_stretch(sections, x + start * stride, end - start, stride, padding, line);
        }
    }
    return DM_OK;
}

dm_status dm_signal_lowpass(dm_signal *signal, double rate, double cutoff, dm_error *error) {
    double k = tan(DM_PI * cutoff / rate);
    const biquad sections[2] = {two_poles(k, 2 * cos(DM_PI / 8)),
                                two_poles(k, 2 * cos(DM_PI * 3 / 8))};
    return filter_signal(signal, sections, rate, cutoff, error);
}

dm_status dm_signal_lowpass_as_opensim(dm_signal *signal, double rate, double cutoff,
                                       dm_error *error) {
    double k = tan(DM_PI * cutoff / rate);
    return filter_signal(signal, (biquad[2]){two_poles(k, 1), one_pole(k)}, rate, cutoff, error);
}

void dm_signal_blur(const dm_signal *signal, double width, double *blurred) {
    ptrdiff_t stride = signal->channel_count;
    const double *t = signal->times;
    for (int frame = 0, first = 0; frame < signal->frame_count; frame++) {
        double total = 0, *out = blurred + frame * stride;
        memset(out, 0, (size_t)stride * sizeof *out);
        while (t[first] <= t[frame] - width)
            first++;
        for (int i = first; i < signal->frame_count && t[i] < t[frame] + width; i++) {
            double distance = (t[i] - t[frame]) / width, root = 1 - distance * distance;
            total += root * root;
            for (int c = 0; c < stride; c++)
                out[c] += root * root * signal->values[i * stride + c];
        }
        for (int c = 0; c < stride; c++)
            out[c] /= total;
    }
}

/* The weights of frames first to last in the polynomial through them, at `time`. */
static void lagrange(const double *times, int first, int last, double time, double *weights) {
    for (int i = first; i <= last; i++, weights++) {
        *weights = 1;
        for (int j = first; j <= last; j++)
            if (j != i)
                *weights *= (time - times[j]) / (times[i] - times[j]);
    }
}

/* Between frames `left` and `left + 1`, using their outer neighbours where those are near. */
static void interpolate_frame(const dm_signal *source, int left, double time, double *out) {
    const double *t = source->times;
    double reach = 3 * (t[left + 1] - t[left]);
    bool has_before =
        left > 0 && t[left] - t[left - 1] < reach && 9 * (t[left] - t[left - 1]) > reach;
    bool has_after = left + 2 < source->frame_count && t[left + 2] - t[left + 1] < reach &&
                     9 * (t[left + 2] - t[left + 1]) > reach;
    size_t stride = (size_t)source->channel_count;
    double weights[4] = {0};
    for (int c = 0, known_first = -1, known_last = -1; c < source->channel_count; c++) {
        int first = left - (has_before && !isnan(source->values[(left - 1) * stride + c]));
        int last = left + 1 + (has_after && !isnan(source->values[(left + 2) * stride + c]));
        if (first != known_first || last != known_last)
            lagrange(t, known_first = first, known_last = last, time, weights);
        double sum = 0;
        for (int i = first; i <= last; i++)
            sum += weights[i - first] * source->values[i * stride + c];
        out[c] = sum;
    }
}

void dm_signal_interpolate(const dm_signal *source, dm_signal *target) {
    size_t stride = (size_t)source->channel_count;
    const double *t = source->times;
    for (int frame = 0, left = 0; frame < target->frame_count; frame++) {
        double time = target->times[frame], *out = target->values + frame * stride;
        while (left + 2 < source->frame_count && t[left + 1] <= time)
            left++;
        double fraction = source->frame_count > 1 ? (time - t[left]) / (t[left + 1] - t[left]) : 0;
        if (fraction < SAME_INSTANT || fraction > 1 - SAME_INSTANT)
            memcpy(out, source->values + (left + (fraction > 0.5)) * stride, stride * sizeof *out);
        else
            interpolate_frame(source, left, time, out);
    }
}

void dm_signal_bridge_gaps(dm_signal *signal, double longest) {
    size_t stride = (size_t)signal->channel_count;
    int count = signal->frame_count;
    const double *t = signal->times;
    for (int c = 0; c < signal->channel_count; c++) {
        double *x = signal->values + c;
        for (int start = 0, end; start < count; start = end + 1) {
            for (end = start; end < count && isnan(x[end * stride]);)
                end++;
            if (end == start || end - start == count)
                continue;
            int before = start > 0 ? start - 1 : end, after = end < count ? end : start - 1;
            if (t[dm_min(end, count - 1)] - t[dm_max(start - 1, 0)] > longest)
                continue;
            for (int i = start; i < end; i++) {
                double share = before == after ? 0 : (t[i] - t[before]) / (t[after] - t[before]);
                x[i * stride] = (1 - share) * x[before * stride] + share * x[after * stride];
            }
        }
    }
}

/* `source` on an even clock from its first time until its last is reached. */
static dm_status sample_evenly(const dm_signal *source, double rate, dm_signal *result,
                               dm_arena *arena, dm_error *error) {
    const double most_frames = 1e8;
    double start = source->times[0], duration = source->times[source->frame_count - 1] - start;
    double count = ceil(duration * rate - 10 * SAME_INSTANT) + 1, *times;
    if (!(count < most_frames))
        return DM_BAD_INPUT(error, "%g s at %g Hz is too many frames; check the times", duration,
                            rate);
    *result = (dm_signal){(int)count, source->channel_count, NULL, NULL};
    DM_ALLOC(times, result->frame_count, arena, error);
    DM_ALLOC(result->values, (size_t)result->frame_count * result->channel_count, arena, error);
    for (int i = 0; i < result->frame_count; i++)
        times[i] = start + i / rate;
    result->times = times;
    dm_signal_interpolate(source, result);
    return DM_OK;
}

dm_status dm_signal_resample(const dm_signal *source, double source_rate, double rate,
                             double cutoff, dm_signal *result, dm_arena *arena, dm_error *error) {
    if (cutoff <= 0 || cutoff >= source_rate / 2)
        return sample_evenly(source, rate, result, arena, error);
    DM_SCRATCH(scratch);
    dm_signal even;
    DM_TRY(sample_evenly(source, source_rate, &even, &scratch, error));
    DM_TRY(dm_signal_lowpass(&even, source_rate, cutoff, error));
    return sample_evenly(&even, rate, result, arena, error);
}

dm_status dm_signal_clock(const double *times, int count, double rate, const double **clock,
                          dm_arena *arena, dm_error *error) {
    const double rounding = 0.4; /* of a frame: a dropped frame is off by a whole one */
    bool even = true;
    for (int i = 0; i < count; i++)
        even = even && fabs((times[i] - times[0]) * rate - i) < rounding;
    double *copy;
    DM_ALLOC(copy, count, arena, error);
    for (int i = 0; i < count; i++)
        copy[i] = even ? times[0] + i / rate : times[i];
    *clock = copy;
    return DM_OK;
}

dm_status dm_signal_rate(const double *times, int count, double *rate, dm_error *error) {
    *rate = NAN;
    if (count < 2)
        return DM_OK;
    DM_SCRATCH(scratch);
    double *steps;
    DM_ALLOC(steps, count - 1, &scratch, error);
    for (int i = 0; i + 1 < count; i++)
        steps[i] = times[i + 1] - times[i];
    /* The mean of the ordinary steps: the median alone would carry the times' rounding. */
    double median = dm_quantile(steps, count - 1, 0.5), sum = 0;
    int ordinary = 0;
    for (; ordinary + 1 < count && steps[ordinary] <= 1.6 * median; ordinary++)
        sum += steps[ordinary];
    *rate = ordinary / sum;
    return DM_OK;
}

/* The kernels that work along a row at a time. */
#ifndef DM_CORE_NN_KERNELS_ROWS_H
#define DM_CORE_NN_KERNELS_ROWS_H

#include <math.h>

#include "core/nn/kernels/vectors.h"

/* In the loop's body, `j` is the column and `n` the number of columns that are left. */
#define ALONG(width) for (int j = 0, n = (width); n > 0; j += LANES, n -= LANES)

INLINE float row_dot(const float *a, const float *b, int width) {
    vec sum = vec_all(0);
    ALONG(width) sum = vec_fma(vec_load_some(a + j, n), vec_load_some(b + j, n), sum);
    return vec_sum(sum);
}

INLINE float row_sum(const float *a, int width) {
    vec sum = vec_all(0);
    ALONG(width) sum += vec_load_some(a + j, n);
    return vec_sum(sum);
}

INLINE float row_largest(const float *a, int width) {
    float lanes[LANES];
    vec largest = vec_all(a[0]);
    for (int j = 0; j < width && width >= LANES; j += LANES)
        largest = vec_max(largest, vec_load(a + dm_min(j, width - LANES)));
    vec_store(lanes, largest);
    const float *rest = width >= LANES ? lanes : a;
    float result = rest[0];
    for (int j = 1; j < dm_min(width, LANES); j++)
        result = rest[j] > result ? rest[j] : result;
    return result;
}

static void softmax(dm_rows scores, int rows, int width, float scale) {
    enum { AT_ONCE = 4 };
    for (float *row = scores.values; row < scores.values + rows * scores.stride;
         row += scores.stride) {
        vec largest = vec_all(row_largest(row, width));
        for (int j = 0; j < width; j += AT_ONCE * LANES) {
            vec x[AT_ONCE];
            UNROLLED for (int v = 0, at = j; v < AT_ONCE; v++, at += LANES) x[v] =
                (vec_load_some(row + at, width - at) - largest) * vec_all(scale);
            vec_exp(x, AT_ONCE);
            UNROLLED for (int v = 0, at = j; v < AT_ONCE; v++, at += LANES)
                vec_store_some(row + at, x[v], width - at);
        }
    }
    for (float *row = scores.values; row < scores.values + rows * scores.stride;
         row += scores.stride) {
        vec share = vec_all(1 / row_sum(row, width));
        ALONG(width) vec_store_some(row + j, vec_load_some(row + j, n) * share, n);
    }
}

static void softmax_backward(dm_rows weights, dm_rows d_weights, int rows, int width, float scale) {
    for (int r = 0; r < rows; r++) {
        const float *row = weights.values + r * weights.stride;
        float *d = d_weights.values + r * d_weights.stride;
        vec mean = vec_all(row_dot(row, d, width));
        ALONG(width)
        vec_store_some(
            d + j, (vec_load_some(d + j, n) - mean) * vec_load_some(row + j, n) * vec_all(scale),
            n);
    }
}

static void normalise(const dm_norm_step *step, dm_rows result) {
    const float epsilon = 1e-5F;
    const dm_norm_step s = *step;
    for (int r = 0; r < s.rows; r++) {
        float *row = s.plain.values + r * s.plain.stride, *out = result.values + r * result.stride;
        vec mean = vec_all(row_sum(row, s.width) / (float)s.width);
        ALONG(s.width) vec_store_some(row + j, vec_load_some(row + j, n) - mean, n);
        s.factors[r] = 1 / sqrtf(row_dot(row, row, s.width) / (float)s.width + epsilon);
        vec factor = vec_all(s.factors[r]);
        ALONG(s.width) {
            vec plain = vec_load_some(row + j, n) * factor;
            vec_store_some(row + j, plain, n);
            vec_store_some(out + j,
                           vec_fma(plain, vec_load_some(s.gain + j, n),
                                   vec_load_some(s.gain + s.width + j, n)),
                           n);
        }
    }
}

static void normalise_backward(const dm_norm_step *step, dm_rows d_result, float *d_gain) {
    const dm_norm_step s = *step;
    float *d_shift = d_gain + s.width;
    for (int r = 0; r < s.rows; r++) {
        const float *row = s.plain.values + r * s.plain.stride;
        float *d = d_result.values + r * d_result.stride;
        vec sum = vec_all(0), dot = vec_all(0), factor = vec_all(s.factors[r]);
        ALONG(s.width) {
            vec own = vec_load_some(d + j, n), plain = vec_load_some(row + j, n);
            vec_store_some(d_gain + j, vec_fma(own, plain, vec_load_some(d_gain + j, n)), n);
            vec_store_some(d_shift + j, own + vec_load_some(d_shift + j, n), n);
            own *= vec_load_some(s.gain + j, n);
            vec_store_some(d + j, own, n);
            sum += own;
            dot = vec_fma(own, plain, dot);
        }
        vec mean = vec_all(vec_sum(sum) / (float)s.width),
            slope = vec_all(vec_sum(dot) / (float)s.width);
        ALONG(s.width)
        vec_store_some(
            d + j, (vec_load_some(d + j, n) - mean - slope * vec_load_some(row + j, n)) * factor,
            n);
    }
}

static void adam(const dm_adam_step *step, size_t count, const float *gradient, float *mean,
                 float *variance, float *parameters) {
    const dm_adam_step s = *step;
    for (size_t i = 0; i < count; i += LANES) {
        int n = count - i < LANES ? (int)(count - i) : LANES;
        vec g = vec_load_some(gradient + i, n) * vec_all(s.gradient_scale);
        vec m = vec_fma(vec_all(s.beta1), vec_load_some(mean + i, n) - g, g);
        vec v = vec_fma(vec_all(s.beta2), vec_load_some(variance + i, n) - g * g, g * g);
        vec change = vec_all(s.step_size) * m / (vec_sqrt(v) + vec_all(s.epsilon));
        vec_store_some(mean + i, m, n);
        vec_store_some(variance + i, v, n);
        vec_store_some(parameters + i, vec_load_some(parameters + i, n) - change, n);
    }
}

static double saturate(long rounds, float *sink) {
    enum { CHAINS = 12 }; /* enough to hide the latency of two pipelines */
    vec chains[CHAINS], factor = vec_all(*sink), total = vec_all(0);
    for (int c = 0; c < CHAINS; c++)
        chains[c] = vec_all((float)c);
    for (long round = 0; round < rounds; round++)
        UNROLLED for (int c = 0; c < CHAINS; c++) chains[c] = vec_dot(factor, factor, chains[c]);
    for (int c = 0; c < CHAINS; c++)
        total += chains[c];
    vec_store_some(sink, total, 1);
    return (PAIRED ? 4.0 : 2.0) * LANES * CHAINS * (double)rounds;
}

#endif

/* The vector kernels, one set for each instruction set. Matrices are row-major floats, and a
 * `stride` is the distance between rows. */
#ifndef DM_CORE_NN_KERNELS_H
#define DM_CORE_NN_KERNELS_H

#include <stdbool.h>
#include <stddef.h>

#include "core/base/error.h"

/* Element (i, j) is at values[i * row_step + j * column_step], so a transpose is only a view. One
 * of the steps is 1. */
typedef struct {
    const float *values;
    ptrdiff_t row_step, column_step;
} dm_view;

typedef struct {
    float *values;
    ptrdiff_t stride;
} dm_rows;

/* c[rows][columns] = a[rows][depth] * b[depth][columns], and then whichever of the rest is set. */
typedef struct {
    int rows, columns, depth;
    dm_view a;
    const float *packed_b;
    dm_rows c;
    const float *bias; /* [columns] */
    dm_rows addend;    /* it may be c itself */
    bool rectifies;    /* results below zero become zero */
    dm_rows mask;      /* so do those where this is not above zero */
} dm_gemm;

/* One time step of one LSTM layer, for `rows` sequences. Gates are in Keras's order: input, forget,
 * candidate, output. */
typedef struct {
    int rows, units;
    ptrdiff_t gate_stride, state_stride;
    float *gates; /* [rows][4 * units] */
    const float *hidden_before, *cell_before;
    float *hidden, *cell; /* [rows][units], like the two above */
    bool is_odd;          /* among the steps: it changes only the order of the work */
} dm_lstm_step;

typedef struct {
    float gradient_scale; /* clipping */
    float beta1, beta2;
    float step_size, epsilon; /* both with the bias corrections folded in */
} dm_adam_step;

/* Layer normalisation. */
typedef struct {
    int rows, width;
    dm_rows plain;     /* the rows, which are left with a mean of zero and a deviation of one */
    float *factors;    /* [rows], that did the second */
    const float *gain; /* [width], and then the shift's [width] */
} dm_norm_step;

/* Of the products' operands. Their sums, and everything else, are always fp32. */
typedef enum { DM_FP32, DM_BF16 } dm_precision;

typedef struct {
    const char *name;
    dm_precision precision;
    bool emulated;   /* the processor lacks the instructions for that precision */
    int panel_width; /* packed matrices have their columns padded to a multiple of this */

    /* Lays b[depth][columns] out in panels of whole rows, for gemm. If b is no transpose, it can
     * add each column's sum to `sums`; otherwise that is NULL. */
    void (*pack)(dm_view b, int depth, int columns, float *packed, float *sums);
    void (*gemm)(const dm_gemm *product);

    /* Lays recurrent[units][4 * units] out so that each panel holds all four gates of its units. */
    void (*pack_gates)(const float *recurrent, int units, float *packed);

    /* `gates` arrives as the input's share and leaves as the activations. The recurrent product and
     * the gates' arithmetic are one pass, in registers. */
    void (*lstm_forward)(const dm_lstm_step *step, const float *packed_gates);

    /* Turns `gates` from activations into the gradient before them. d_cell arrives as the next
     * step's share and leaves as the previous step's. */
    void (*lstm_backward)(const dm_lstm_step *step, const float *d_hidden, float *d_cell);

    /* Of each row times `scale`, in place; and the gradient before that, in place of `d_weights`.
     */
    void (*softmax)(dm_rows scores, int rows, int width, float scale);
    void (*softmax_backward)(dm_rows weights, dm_rows d_weights, int rows, int width, float scale);

    /* The second turns `d_result` into the gradient before the norm, and adds to those of the gain
     * and the shift. */
    void (*normalise)(const dm_norm_step *step, dm_rows result);
    void (*normalise_backward)(const dm_norm_step *step, dm_rows d_result, float *d_gain);

    void (*adam)(const dm_adam_step *step, size_t count, const float *gradient, float *mean,
                 float *variance, float *parameters);

    /* Does nothing but multiply and add, to find the machine's peak. Returns the operations done.
     */
    double (*saturate)(long rounds, float *sink);
} dm_kernels;

extern const dm_kernels dm_kernels_portable;
#ifdef __x86_64__
extern const dm_kernels dm_kernels_avx2, dm_kernels_avx2_bf16, dm_kernels_avx512,
    dm_kernels_avx512_bf16;
#endif

enum { DM_MOST_KERNEL_SETS = 5 };

/* The sets that this processor and operating system can run, fastest first. Returns their number.
 */
int dm_kernels_available(const dm_kernels *sets[DM_MOST_KERNEL_SETS]);

/* The fp32 set called `name`. NULL asks the variable DENSEMARK_KERNELS, and then takes the fastest.
 */
dm_status dm_kernels_choose(const char *name, const dm_kernels **kernels, dm_error *error);

/* The same at a `precision`: "fp32", "bf16", or NULL or "auto" for bf16 where it is not emulated.
 */
dm_status dm_kernels_choose_for_training(const char *name, const char *precision,
                                         const dm_kernels **kernels, dm_error *error);

static inline const char *dm_precision_name(const dm_kernels *kernels) {
    return kernels->precision == DM_BF16 ? "bf16" : "fp32";
}

/* Has this thread take denormal numbers for zero, which some processors need for their speed.
 * Returns the earlier state, which the second restores. */
unsigned dm_denormals_flush(void);
void dm_denormals_restore(unsigned state);

/* The floats in a packed b[depth][columns]. Packed gates take as many as b[units][4 * units]. */
static inline size_t dm_packed_size(const dm_kernels *kernels, int depth, int columns) {
    size_t width = (size_t)kernels->panel_width;
    return (size_t)depth * (((size_t)columns + width - 1) / width * width);
}

#endif

/* Outputs, gradients and Adam's steps against those that scripts/checks/against_pytorch.py stored.
 */
#include <stdlib.h>

#include "formats/storage/hdf5.h"
#include "tests/support/support.h"
#include "train/optimiser.h"

enum { STEPS = 20 };

typedef struct {
    dm_h5 *file;
    size_t index, sequences, frames;
    const json_t *settings;
    dm_network network;
    const float *inputs, *targets;
} reference;

static float *array(const reference *r, const char *name, dm_shape shape) {
    size_t count = 1;
    for (int d = 0; d < shape.rank; d++)
        count *= shape.sizes[d];
    float *values = allocate(count, sizeof *values);
    OK(dm_h5_read(r->file, text("%zu/%s", r->index, name), DM_H5_FLOAT, shape, values, error));
    return values;
}

static int setting(const reference *r, const char *name) {
    return (int)number_at(r->settings, name);
}

static void fill(void *context, int lane, int sequence, dm_batch_slot slot) {
    const reference *r = context;
    size_t inputs = (size_t)r->network.shape.inputs, outputs = (size_t)r->network.shape.outputs;
    (void)lane;
    for (size_t t = 0, row = (size_t)sequence * r->frames; t < r->frames; t++, row++) {
        for (size_t i = 0; i < inputs; i++)
            slot.inputs[t * slot.input_stride + i] = r->inputs[row * inputs + i];
        for (size_t i = 0; i < outputs; i++)
            slot.targets[t * slot.target_stride + i] = r->targets[row * outputs + i];
    }
}

/* The worst tensor's error, as a share of its distance from `origin`, or from zero. */
static double worst_tensor(const dm_network *network, const float *ours, const float *theirs,
                           const float *origin) {
    double worst = 0;
    for (const dm_tensor *t = network->tensors; t < network->tensors + network->tensor_count; t++) {
        double miss = 0, size = 0;
        for (size_t i = t->offset; i < t->offset + t->count; i++) {
            miss += pow(ours[i] - theirs[i], 2);
            size += pow(theirs[i] - (origin ? origin[i] : 0), 2);
        }
        assert_true(size > 0 && isfinite(miss));
        worst = fmax(worst, sqrt(miss / size));
    }
    return worst;
}

static double output_error(reference *r, const dm_packed_network *packed) {
    size_t inputs = (size_t)r->network.shape.inputs, outputs = (size_t)r->network.shape.outputs;
    const float *expected = array(r, "outputs", (dm_shape){3, {r->sequences, r->frames, outputs}});
    float *unused = allocate(outputs, sizeof *unused);
    dm_packed_network for_inference;
    dm_pass pass;
    double largest = 0;
    OK(dm_packed_network_create(&for_inference, packed->network, packed->kernels, false, arena,
                                error));
    OK(dm_pass_create(&pass, &for_inference, (int)r->frames, (int)r->sequences, arena, error));
    dm_row_order order = dm_pass_order(&pass, (int)r->frames, (int)r->sequences);
    for (size_t s = 0; s < r->sequences; s++)
        fill(r, 0, (int)s,
             (dm_batch_slot){pass.inputs + s * order.per_sequence * inputs, unused,
                             order.per_step * inputs, 0});
    dm_pass_forward(&pass, (int)r->frames, (int)r->sequences, false);
    for (size_t row = 0; row < r->sequences * r->frames; row++)
        for (size_t i = 0; i < outputs; i++) {
            size_t own = row % r->frames * order.per_step + row / r->frames * order.per_sequence;
            double miss = fabsf(pass.outputs[own * outputs + i] - expected[row * outputs + i]);
            largest = miss <= largest || isnan(largest) ? largest : miss;
        }
    return largest;
}

static void check(reference *r, const dm_kernels *kernels) {
    dm_network_shape shape = {setting(r, "inputs"),   setting(r, "outputs"),
                              setting(r, "layers"),   setting(r, "units"),
                              setting(r, "residual"), (dm_network_kind)setting(r, "kind"),
                              setting(r, "heads"),    setting(r, "inner_units")};
    bool rounds = kernels->precision == DM_BF16;
    OK(dm_network_create(&r->network, shape, arena, error));
    dm_shape flat = {1, {r->network.parameter_count}};
    r->sequences = (size_t)setting(r, "sequences");
    r->frames = (size_t)setting(r, "frames");
    r->inputs = array(r, "inputs", (dm_shape){3, {r->sequences, r->frames, (size_t)shape.inputs}});
    r->targets =
        array(r, "targets", (dm_shape){3, {r->sequences, r->frames, (size_t)shape.outputs}});
    r->network.parameters = array(r, "before", flat);
    const float *losses = array(r, "losses", (dm_shape){1, {STEPS}});
    dm_optimiser optimiser;
    OK(dm_optimiser_create(
        &optimiser, &r->network,
        (dm_optimiser_options){
            kernels,
            {.weights = array(r, "weights", (dm_shape){1, {(size_t)shape.outputs}})},
            (int)r->frames,
            (int)r->sequences,
            NULL,
            false},
        arena, error));
    double outputs = output_error(r, &optimiser.packed), gradients = NAN;
    for (int step = 0; step < STEPS; step++) {
        dm_step_result result =
            dm_optimiser_step(&optimiser, &(dm_batch){(int)r->sequences, fill, r, 0, NULL},
                              number_at(r->settings, "rate"), number_at(r->settings, "clip"));
        NEAR(result.loss, losses[step], (rounds ? 1e-2 : 1e-5) * losses[step]);
        if (step == 0)
            gradients =
                worst_tensor(&r->network, optimiser.gradient, array(r, "gradient", flat), NULL);
    }
    double moves = worst_tensor(&r->network, r->network.parameters, array(r, "after", flat),
                                array(r, "before", flat));
    print_message("%-20s %-20s %d x %3d: outputs %.1e, gradients %.1e, 20 steps %.1e\n",
                  kernels_label(kernels), dm_network_architecture(&shape), shape.layers,
                  shape.units, outputs, gradients, moves);
    BELOW(outputs, rounds ? 5e-2 : 1e-5);
    BELOW(gradients, rounds ? 5e-2 : 1e-5);
    /* Adam magnifies rounding where a gradient is zero, as that of a transformer's key bias is. */
    BELOW(moves, rounds ? 0.3 : shape.kind == DM_TRANSFORMER ? 5e-3 : 2e-4);
}

TEST(every_kernel_path_agrees_with_pytorch) {
    const char *path = getenv("DENSEMARK_PYTORCH_CASES");
    const dm_kernels *sets[MOST_TESTED_SETS];
    reference r = {0};
    json_t *header;
    OK(dm_h5_open(path ? path : fixture_path("pytorch.h5"), &r.file, arena, error));
    OK(dm_h5_read_header(r.file, NULL, 0, &header, arena, error));
    for (; (r.settings = json_array_get(json_object_get(header, "cases"), r.index)); r.index++)
        for (int k = 0, count = path ? dm_kernels_available(sets) : all_kernels(sets); k < count;
             k++)
            check(&r, sets[k]);
    assert_true(r.index >= 2);
}

int main(void) {
    RUN(CASE(every_kernel_path_agrees_with_pytorch));
}

#include "train/least_squares.h"

#include <limits.h>
#include <omp.h>

#include "core/base/linalg.h"
#include "core/base/number.h"

/* A fair sample, since the chunks come in random order. */
enum { SAMPLED_POOLS = 4 };

/* Puts in the one, and leaves out a frame that lacks a target. */
static void widen(const float *row, size_t size, size_t inputs, double *wide) {
    bool whole = true;
    for (size_t i = inputs + 1; i < size; i++)
        whole = whole && !isnan(row[i]);
    for (size_t i = 0; i < size; i++)
        wide[i] = !whole ? 0 : i == inputs ? 1 : row[i];
}

/* The sums of products of a frame's features, a one, and its targets, over the first `pools` pools.
 * They are summed in a fixed number of groups, so the result is the same on any threads. */
static dm_status sum_products(dm_task *task, int pools, double *products, dm_error *error) {
    enum { GROUPS = 16 };
    DM_SCRATCH(scratch);
    const dm_network_shape *shape = &task->part->network.shape;
    size_t size = (size_t)shape->inputs + 1 + (size_t)shape->outputs,
           values = size * (size_t)task->training.frames;
    float *rows;
    double *wide_rows, *sums;
    DM_ALLOC(rows, GROUPS * values, &scratch, error);
    DM_ALLOC(wide_rows, GROUPS * values, &scratch, error);
    DM_ALLOC(sums, GROUPS * size * size, &scratch, error);
    task->first_window = 0;
    for (int pool = 0; pool < dm_min(pools, task->training.pool_count); pool++) {
        DM_TRY(dm_loader_load(&task->training, 0, pool, error));
#pragma omp parallel for schedule(dynamic)
        for (int g = 0; g < GROUPS; g++)
            for (int window = g; window < task->training.pool_size; window += GROUPS) {
                float *own = rows + g * values;
                dm_task_fill(task, omp_get_thread_num(), window,
                             (dm_batch_slot){own, own + shape->inputs + 1, size, size});
                for (size_t i = 0; i < values; i += size)
                    widen(own + i, size, (size_t)shape->inputs, wide_rows + g * values + i);
                dm_add_gram(sums + g * size * size, (int)size, 1, wide_rows + g * values,
                            task->training.frames);
            }
    }
    for (size_t i = 0; i < GROUPS * size * size; i++)
        products[i % (size * size)] += sums[i];
    return DM_OK;
}

dm_status dm_task_standardise(dm_task *task, dm_error *error) {
    /* A feature that barely varies in the corpus must not be blown up when a user's does. */
    const double least_deviation = 0.002, least_height_deviation = 0.05, least_mass_deviation = 5;
    DM_SCRATCH(scratch);
    dm_part *part = task->part;
    size_t inputs = (size_t)part->network.shape.inputs,
           size = inputs + 1 + (size_t)part->network.shape.outputs;
    double *products;
    DM_ALLOC(products, size * size, &scratch, error);
    DM_TRY(sum_products(task, SAMPLED_POOLS, products, error));
    double count = products[inputs * size + inputs];
    for (size_t i = 0; i < inputs; i++) {
        part->mean[i] = products[inputs * size + i] / count;
        double least = i + 1 == inputs   ? least_mass_deviation
                       : i + 2 == inputs ? least_height_deviation
                                         : least_deviation;
        part->deviation[i] = sqrt(
            fmax(products[i * size + i] / count - part->mean[i] * part->mean[i], least * least));
        if (!isfinite(part->mean[i]))
            return DM_BAD_INPUT(
                error,
                "%s: the training windows hold values that are not finite; make the shards again",
                task->training.set->folder);
    }
    dm_binding_refresh(&task->binding);
    float *bias = part->network.parameters + dm_network_last(&part->network, DM_BIAS)->offset;
    for (size_t i = inputs + 1; i < size; i++)
        bias[i - inputs - 1] = (float)(products[i * size + inputs] / count);
    return DM_OK;
}

dm_status dm_task_solve_linear(dm_task *task, dm_error *error) {
    /* The two hips mirror each other about the reference point, and bones close triangles,
     * so the bare equations are singular. */
    const double ridge = task->part->body ? 1e-4 : 1e-7;
    DM_SCRATCH(scratch);
    dm_network *network = &task->part->network;
    size_t unknowns = (size_t)network->shape.inputs + 1, outputs = (size_t)network->shape.outputs,
           size = unknowns + outputs;
    double *products, *normal, *solution;
    DM_ALLOC(products, size * size, &scratch, error);
    DM_ALLOC(normal, unknowns * unknowns, &scratch, error);
    DM_ALLOC(solution, unknowns * outputs, &scratch, error);
    DM_TRY(
        sum_products(task, network->shape.layers > 0 ? SAMPLED_POOLS : INT_MAX, products, error));
    for (size_t i = 0; i < unknowns; i++) {
        for (size_t j = 0; j <= i; j++)
            normal[i * unknowns + j] = products[i * size + j];
        normal[i * unknowns + i] += ridge * products[(unknowns - 1) * (size + 1)];
        for (size_t j = 0; j < outputs; j++)
            solution[i * outputs + j] = products[(unknowns + j) * size + i];
    }
    if (!dm_cholesky(normal, (int)unknowns))
        return DM_BAD_INPUT(
            error, "%s: the training windows have no least-squares solution; make the shards again",
            task->training.set->folder);
    dm_solve_cholesky(normal, (int)unknowns, solution, (int)outputs);
    const dm_tensor *matrix =
        dm_network_last(network, network->shape.residual ? DM_SHORTCUT : DM_KERNEL);
    for (size_t i = 0; i < matrix->count; i++)
        network->parameters[matrix->offset + i] = (float)solution[i];
    for (size_t j = 0; j < outputs; j++)
        network->parameters[dm_network_last(network, DM_BIAS)->offset + j] =
            (float)solution[matrix->count + j];
    return DM_OK;
}

#include "train/optimiser.h"

#include <omp.h>

#include "core/base/number.h"

/* Kingma and Ba's (2015) values. */
static const double BETA1 = 0.9, BETA2 = 0.999, EPSILON = 1e-8;

/* With fewer sequences in a lane, its products are too thin to be worth a thread. */
enum { FEWEST_IN_A_LANE = 2, PARAMETERS_IN_A_BLOCK = 8192 };

static int block_count(const dm_network *network) {
    return (int)((network->parameter_count + PARAMETERS_IN_A_BLOCK - 1) / PARAMETERS_IN_A_BLOCK);
}

static size_t block_size(const dm_network *network, int block) {
    size_t rest = network->parameter_count - (size_t)block * PARAMETERS_IN_A_BLOCK;
    return rest < PARAMETERS_IN_A_BLOCK ? rest : PARAMETERS_IN_A_BLOCK;
}

dm_status dm_optimiser_create(dm_optimiser *optimiser, dm_network *network,
                              const dm_kernels *kernels, const float *output_weights, int frames,
                              int most_sequences, dm_arena *arena, dm_error *error) {
    int lanes = dm_max(dm_min(omp_get_max_threads(), most_sequences / FEWEST_IN_A_LANE), 1);
    int widest = (most_sequences + lanes - 1) / lanes;
    *optimiser = (dm_optimiser){.network = network,
                                .output_weights = output_weights,
                                .frames = frames,
                                .lane_count = lanes};
    DM_TRY(dm_packed_network_create(&optimiser->packed, network, kernels, true, arena, error));
    DM_ALLOC(optimiser->mean, network->parameter_count, arena, error);
    DM_ALLOC(optimiser->variance, network->parameter_count, arena, error);
    DM_ALLOC(optimiser->squares, block_count(network), arena, error);
    DM_ALLOC(optimiser->lanes, lanes, arena, error);
    for (dm_lane *lane = optimiser->lanes; lane < optimiser->lanes + lanes; lane++) {
        DM_TRY(dm_pass_create(&lane->pass, &optimiser->packed, frames, widest, arena, error));
        DM_ALLOC(lane->targets, (size_t)frames * widest * network->shape.outputs, arena, error);
        DM_ALLOC(lane->gradient, network->parameter_count, arena, error);
    }
    return DM_OK;
}

/* Returns this lane's share of the loss, and leaves its gradient in the pass's outputs. */
static double weighted_error(const dm_optimiser *optimiser, dm_lane *lane, double share) {
    size_t outputs = (size_t)optimiser->network->shape.outputs;
    const float *restrict weights = optimiser->output_weights, slope = (float)(2 * share);
    double loss = 0;
    for (size_t row = 0; row < (size_t)lane->pass.steps * lane->pass.sequences; row++) {
        float *restrict values = lane->pass.outputs + row * outputs, sum = 0;
        const float *restrict targets = lane->targets + row * outputs;
#pragma omp simd reduction(+ : sum)
        for (size_t i = 0; i < outputs; i++) {
            float miss = values[i] - targets[i];
            sum += weights[i] * miss * miss;
            values[i] = slope * weights[i] * miss;
        }
        loss += sum;
    }
    return share * loss;
}

static void run_lane(const dm_optimiser *optimiser, const dm_batch *batch, int index, int lanes) {
    const dm_network_shape *shape = &optimiser->network->shape;
    dm_lane *lane = &optimiser->lanes[index];
    int first = batch->sequences * index / lanes,
        count = batch->sequences * (index + 1) / lanes - first;
    for (int s = 0; s < count; s++)
        batch->fill(batch->context, index, first + s,
                    (dm_batch_slot){lane->pass.inputs + (size_t)s * shape->inputs,
                                    lane->targets + (size_t)s * shape->outputs,
                                    (size_t)count * shape->inputs, (size_t)count * shape->outputs});
    dm_pass_forward(&lane->pass, optimiser->frames, count, false);
    lane->loss = weighted_error(
        optimiser, lane, 1 / ((double)batch->sequences * optimiser->frames * shape->outputs));
    dm_pass_backward(&lane->pass, lane->gradient);
}

static double sum_gradients(const dm_optimiser *optimiser, int block, int lanes) {
    size_t first = (size_t)block * PARAMETERS_IN_A_BLOCK,
           count = block_size(optimiser->network, block);
    float *restrict total = optimiser->lanes[0].gradient + first;
    for (int lane = 1; lane < lanes; lane++)
        for (size_t i = 0; i < count; i++)
            total[i] += optimiser->lanes[lane].gradient[first + i];
    double squares = 0;
#pragma omp simd reduction(+ : squares)
    for (size_t i = 0; i < count; i++)
        squares += (double)total[i] * total[i];
    return squares;
}

static void update(dm_optimiser *optimiser, double learning_rate, double gradient_scale) {
    dm_network *network = optimiser->network;
    double steps = (double)++optimiser->steps, correction = sqrt(1 - pow(BETA2, steps));
    dm_adam_step adam = {(float)gradient_scale, (float)BETA1, (float)BETA2,
                         (float)(learning_rate * correction / (1 - pow(BETA1, steps))),
                         (float)(EPSILON * correction)};
#pragma omp parallel num_threads(optimiser->lane_count)
    {
#pragma omp for
        for (int block = 0; block < block_count(network); block++) {
            size_t first = (size_t)block * PARAMETERS_IN_A_BLOCK;
            optimiser->packed.kernels->adam(
                &adam, block_size(network, block), optimiser->lanes[0].gradient + first,
                optimiser->mean + first, optimiser->variance + first, network->parameters + first);
        }
#pragma omp for schedule(dynamic) nowait
        for (int tensor = 0; tensor < network->tensor_count; tensor++)
            dm_packed_network_refresh(&optimiser->packed, tensor);
    }
}

dm_step_result dm_optimiser_step(dm_optimiser *optimiser, const dm_batch *batch,
                                 double learning_rate, double clip) {
    int lanes = dm_min(optimiser->lane_count, batch->sequences),
        blocks = block_count(optimiser->network);
#pragma omp parallel num_threads(optimiser->lane_count)
    {
#pragma omp for schedule(static, 1)
        for (int lane = 0; lane < lanes; lane++)
            run_lane(optimiser, batch, lane, lanes);
#pragma omp for nowait
        for (int block = 0; block < blocks; block++)
            optimiser->squares[block] = sum_gradients(optimiser, block, lanes);
    }
    dm_step_result result = {0, 0};
    for (int lane = 0; lane < lanes; lane++)
        result.loss += optimiser->lanes[lane].loss;
    for (int block = 0; block < blocks; block++)
        result.gradient_norm += optimiser->squares[block];
    result.gradient_norm = sqrt(result.gradient_norm);
    if (isfinite(result.gradient_norm))
        update(optimiser, learning_rate,
               result.gradient_norm > clip ? clip / result.gradient_norm : 1);
    return result;
}

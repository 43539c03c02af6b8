#include "train/optimiser.h"

#include <omp.h>
#include <string.h>

#include "core/base/linalg.h"
#include "core/base/number.h"
#include "core/nn/slab.h"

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
                              dm_optimiser_options options, dm_arena *arena, dm_error *error) {
    dm_slab slab = {.arena = arena};
    int share = (options.most_sequences - 1) / dm_team_size(options.team) + 1,
        lanes =
            dm_max(dm_min(omp_get_max_threads(),
                          share / (network->shape.kind == DM_TRANSFORMER ? 1 : FEWEST_IN_A_LANE)),
                   1);
    *optimiser = (dm_optimiser){.network = network, .options = options, .lane_count = lanes};
    DM_TRY(
        dm_packed_network_create(&optimiser->packed, network, options.kernels, true, arena, error));
    int widest = dm_min((share + lanes - 1) / lanes,
                        dm_pass_best_sequences(&optimiser->packed, options.frames));
    optimiser->gradient = dm_slab_floats(&slab, network->parameter_count);
    optimiser->mean = dm_slab_floats(&slab, network->parameter_count);
    optimiser->variance = dm_slab_floats(&slab, network->parameter_count);
    optimiser->muon_work = dm_slab_floats(&slab, options.muon ? 4 * network->parameter_count : 0);
    DM_ALLOC(optimiser->squares, block_count(network), arena, error);
    DM_ALLOC(optimiser->lanes, lanes, arena, error);
    for (dm_lane *lane = optimiser->lanes; lane < optimiser->lanes + lanes && !slab.failed;
         lane++) {
        slab = (dm_slab){.arena = arena}; /* so that its pages are its thread's own */
        DM_TRY(
            dm_pass_create(&lane->pass, &optimiser->packed, options.frames, widest, arena, error));
        lane->targets =
            dm_slab_floats(&slab, (size_t)options.frames * widest * network->shape.outputs);
        lane->gradient = dm_slab_floats(&slab, network->parameter_count);
    }
    return slab.failed ? DM_NO_MEMORY(error) : DM_OK;
}

/* Returns this lane's share of the loss, and leaves its gradient in the pass's outputs. */
static double weighted_error(const dm_optimiser *optimiser, dm_lane *lane, double share) {
    int outputs = optimiser->network->shape.outputs;
    dm_pass *pass = &lane->pass;
    dm_row_order order = dm_pass_order(pass, pass->steps, pass->sequences);
    double loss = 0;
    for (int s = 0; s < pass->sequences; s++) {
        size_t first = s * order.per_sequence * outputs;
        loss += dm_loss_apply(&optimiser->options.loss, share,
                              (dm_loss_sequence){lane->targets + first, pass->outputs + first,
                                                 outputs, pass->steps, order.per_step * outputs});
    }
    return loss;
}

static void run_lane(const dm_optimiser *optimiser, const dm_batch *batch, int index) {
    const dm_network_shape *shape = &optimiser->network->shape;
    const dm_team *team = optimiser->options.team;
    dm_lane *lane = &optimiser->lanes[index];
    long place = (long)dm_team_rank(team) * optimiser->lane_count + index,
         places = (long)dm_team_size(team) * optimiser->lane_count;
    int frames = optimiser->options.frames, end = (int)(batch->sequences * (place + 1) / places);
    double loss = 0;
    unsigned denormals = dm_denormals_flush();
    memset(lane->gradient, 0, optimiser->network->parameter_count * sizeof *lane->gradient);
    for (int first = (int)(batch->sequences * place / places), count; first < end; first += count) {
        count = dm_min(lane->pass.most_sequences, end - first);
        dm_row_order order = dm_pass_order(&lane->pass, frames, count);
        for (int s = 0; s < count; s++)
            batch->fill(batch->context, index, first + s,
                        (dm_batch_slot){lane->pass.inputs + s * order.per_sequence * shape->inputs,
                                        lane->targets + s * order.per_sequence * shape->outputs,
                                        order.per_step * shape->inputs,
                                        order.per_step * shape->outputs});
        dm_pass_forward(&lane->pass, frames, count, false);
        loss += weighted_error(optimiser, lane,
                               1 / ((double)batch->sequences * frames * shape->outputs));
        dm_pass_backward(&lane->pass, lane->gradient);
    }
    lane->loss = loss;
    dm_denormals_restore(denormals);
}

static void sum_lanes(const dm_optimiser *optimiser, int block) {
    size_t first = (size_t)block * PARAMETERS_IN_A_BLOCK,
           count = block_size(optimiser->network, block);
    float *restrict total = optimiser->gradient + first;
    memcpy(total, optimiser->lanes->gradient + first, count * sizeof *total);
    for (int lane = 1; lane < optimiser->lane_count; lane++)
        for (size_t i = 0; i < count; i++)
            total[i] += optimiser->lanes[lane].gradient[first + i];
}

static void square_block(const dm_optimiser *optimiser, int block) {
    const float *values = optimiser->gradient + (size_t)block * PARAMETERS_IN_A_BLOCK;
    size_t count = block_size(optimiser->network, block);
    float squares = 0;
#pragma omp simd reduction(+ : squares) simdlen(16)
    for (size_t i = 0; i < count; i++)
        squares += values[i] * values[i];
    optimiser->squares[block] = squares;
}

/* Every thread of the step calls these two. The first ends in a barrier. */
static void find_gradient(const dm_optimiser *optimiser, const dm_batch *batch) {
    const dm_team *team = optimiser->options.team;
    int blocks = block_count(optimiser->network);
#pragma omp for schedule(static, 1) nowait
    for (int lane = 0; lane < optimiser->lane_count; lane++)
        run_lane(optimiser, batch, lane);
#pragma omp for schedule(dynamic)
    for (int chore = 0; chore < batch->chores; chore++)
        batch->do_chore(batch->context, omp_get_thread_num(), chore);
#pragma omp for schedule(static)
    for (int block = 0; block < blocks; block++) {
        sum_lanes(optimiser, block);
        if (!team)
            square_block(optimiser, block);
    }
    if (!team)
        return;
#pragma omp master
    team->sum_floats(optimiser->gradient, optimiser->network->parameter_count);
#pragma omp barrier
#pragma omp for schedule(static)
    for (int block = 0; block < blocks; block++)
        square_block(optimiser, block);
}

/* Muon (Jordan et al. 2024), with steps of about the size of Adam's. */
static void move_matrix(const dm_optimiser *optimiser, const dm_tensor *t, double learning_rate,
                        float gradient_scale) {
    const float memory = 0.95F,
                size = (float)(0.2 * learning_rate * sqrt(dm_max(t->rows, t->columns)));
    const float *gradient = optimiser->gradient + t->offset;
    float *momentum = optimiser->mean + t->offset, *step = optimiser->muon_work + 4 * t->offset;
    for (size_t i = 0; i < t->count; i++) {
        momentum[i] = memory * momentum[i] + gradient_scale * gradient[i];
        step[i] = memory * momentum[i] + gradient_scale * gradient[i];
    }
    dm_orthogonalise(step, t->rows, t->columns, step + t->count);
    for (size_t i = 0; i < t->count; i++)
        optimiser->network->parameters[t->offset + i] -= size * step[i];
}

static void update(const dm_optimiser *optimiser, double learning_rate, double gradient_scale) {
    const dm_network *network = optimiser->network;
    double steps = (double)optimiser->steps + 1, correction = sqrt(1 - pow(BETA2, steps));
    dm_adam_step adam = {(float)gradient_scale, (float)BETA1, (float)BETA2,
                         (float)(learning_rate * correction / (1 - pow(BETA1, steps))),
                         (float)(EPSILON * correction)};
    unsigned denormals = dm_denormals_flush();
    bool muon = optimiser->options.muon;
#pragma omp for schedule(dynamic)
    for (int piece = 0; piece < (muon ? network->tensor_count : block_count(network)); piece++) {
        const dm_tensor *t = &network->tensors[muon ? piece : 0];
        size_t first = muon ? t->offset : (size_t)piece * PARAMETERS_IN_A_BLOCK;
        /* The last layer's errors reach the outputs undamped, so it moves more gently. */
        if (muon && t->rows > 0)
            move_matrix(optimiser, t, learning_rate * (t->layer < network->shape.layers ? 1 : 0.25),
                        adam.gradient_scale);
        else
            optimiser->packed.kernels->adam(
                &adam, muon ? t->count : block_size(network, piece), optimiser->gradient + first,
                optimiser->mean + first, optimiser->variance + first, network->parameters + first);
    }
    dm_denormals_restore(denormals);
#pragma omp for schedule(dynamic) nowait
    for (int piece = 0; piece < dm_packed_network_pieces(&optimiser->packed); piece++)
        dm_packed_network_refresh(&optimiser->packed, piece);
}

static double gradient_norm(const dm_optimiser *optimiser) {
    double squares = 0;
    for (int block = 0; block < block_count(optimiser->network); block++)
        squares += optimiser->squares[block];
    return sqrt(squares);
}

dm_step_result dm_optimiser_step(dm_optimiser *optimiser, const dm_batch *batch,
                                 double learning_rate, double clip) {
#pragma omp parallel
    {
        find_gradient(optimiser, batch);
        double norm = gradient_norm(optimiser);
        if (isfinite(norm))
            update(optimiser, learning_rate, norm > clip ? clip / norm : 1);
    }
    dm_step_result result = {0, gradient_norm(optimiser)};
    for (int lane = 0; lane < optimiser->lane_count; lane++)
        result.loss += optimiser->lanes[lane].loss;
    result.loss = dm_team_sum(optimiser->options.team, result.loss);
    optimiser->steps += isfinite(result.gradient_norm) != 0;
    return result;
}

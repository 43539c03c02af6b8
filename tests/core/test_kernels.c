#include <string.h>

#include "core/nn/pass.h"
#include "tests/support/support.h"

static float *noise(size_t count, dm_random *random) {
    float *values = allocate(count, sizeof *values);
    dm_random_add_noise(random, 1, values, count);
    return values;
}

static void check_product(const dm_kernels *kernels, dm_random random) {
    int rows = 1 + dm_random_below(&random, 210), columns = 1 + dm_random_below(&random, 140);
    int depth = 1 + dm_random_below(&random, 270), variant = dm_random_below(&random, 12),
        stride = columns + 3;
    dm_view a = {noise((size_t)rows * depth, &random), variant & 1 ? 1 : depth,
                 variant & 1 ? rows : 1};
    dm_view b = {noise((size_t)depth * columns, &random), variant & 2 ? 1 : columns,
                 variant & 2 ? depth : 1};
    size_t size = (size_t)rows * stride;
    float *packed = allocate(dm_packed_size(kernels, depth, columns), sizeof *packed);
    float *before = noise(size, &random),
          *c = memcpy(allocate(size, sizeof *c), before, size * sizeof *c);
    dm_gemm product = {rows,
                       columns,
                       depth,
                       a,
                       packed,
                       c,
                       stride,
                       variant / 4 == 1 ? noise((size_t)columns, &random) : NULL,
                       variant / 4 == 2};
    kernels->pack(b, depth, columns, packed);
    kernels->gemm(&product);
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < stride; j++) {
            double sum = j >= columns || product.accumulate ? before[i * stride + j]
                         : product.bias                     ? product.bias[j]
                                                            : 0;
            for (int k = 0; k < depth && j < columns; k++)
                sum += (double)a.values[i * a.row_step + k * a.column_step] *
                       b.values[k * b.row_step + j * b.column_step];
            NEAR(c[i * stride + j], sum, 1e-4);
        }
}

TEST(products_of_ragged_sizes_match_plain_loops) {
    const dm_kernels *sets[DM_MOST_KERNEL_SETS + 1];
    for (int k = all_kernels(sets) - 1; k >= 0; k--)
        for (uint64_t seed = 0; seed < 24; seed++)
            check_product(sets[k], dm_random_seed(seed));
}

TEST(gates_are_within_their_stated_error) {
    enum { ROWS = 20001 };
    const dm_kernels *sets[DM_MOST_KERNEL_SETS + 1];
    for (int k = all_kernels(sets) - 1; k >= 0; k--) {
        float *gates = allocate((size_t)4 * ROWS, sizeof *gates),
              *zeros = allocate(ROWS, sizeof *zeros);
        float *inputs = allocate(ROWS, sizeof *inputs);
        for (int i = 0; i < 4 * ROWS; i++)
            gates[i] = inputs[i / 4] =
                (float)sinh((i - i % 4 - 2.0 * ROWS) / 6000); /* dense near zero, out to 400 */
        sets[k]->lstm_forward(&(dm_lstm_step){ROWS, 1, 4, 1, gates, zeros, zeros, allocate(ROWS, 4),
                                              allocate(ROWS, 4)},
                              zeros);
        for (size_t i = 0; i < ROWS; i++) {
            NEAR(gates[4 * i], 1 / (1 + exp(-(double)inputs[i])), 2e-7);
            NEAR(gates[4 * i + 2], tanh((double)inputs[i]), 3e-7);
        }
    }
}

TEST(a_sequence_run_in_pieces_equals_one_run_whole) {
    enum { STEPS = 12, SEQUENCES = 5, INPUTS = 6, OUTPUTS = 4, HALF = STEPS * SEQUENCES / 2 };
    dm_random random = dm_random_seed(1);
    dm_network network;
    dm_packed_network packed;
    dm_pass whole, pieces;
    OK(dm_network_create(&network, (dm_network_shape){INPUTS, OUTPUTS, 2, 21, true}, arena, error));
    dm_random_add_noise(&random, 0.3F, network.parameters, network.parameter_count);
    OK(dm_packed_network_create(&packed, &network, &dm_kernels_portable, false, arena, error));
    OK(dm_pass_create(&whole, &packed, STEPS, SEQUENCES, arena, error));
    OK(dm_pass_create(&pieces, &packed, STEPS / 2, SEQUENCES, arena, error));
    whole.inputs = noise((size_t)2 * HALF * INPUTS, &random);
    dm_pass_forward(&whole, STEPS, SEQUENCES, false);
    for (size_t half = 0; half < 2; half++) {
        pieces.inputs = whole.inputs + half * HALF * INPUTS;
        dm_pass_forward(&pieces, STEPS / 2, SEQUENCES, half > 0);
        assert_memory_equal(pieces.outputs, whole.outputs + half * HALF * OUTPUTS,
                            sizeof(float) * HALF * OUTPUTS);
    }
}

TEST(the_papers_networks_have_the_papers_sizes) {
    dm_network body, arm;
    OK(dm_network_create(&body, (dm_network_shape){47, 105, 4, 128, false}, arena, error));
    OK(dm_network_create(&arm, (dm_network_shape){23, 24, 5, 128, false}, arena, error));
    assert_int_equal(body.parameter_count, 498409);
    assert_int_equal(arm.parameter_count, 607256);
}

int main(void) {
    RUN(CASE(products_of_ragged_sizes_match_plain_loops), CASE(gates_are_within_their_stated_error),
        CASE(a_sequence_run_in_pieces_equals_one_run_whole),
        CASE(the_papers_networks_have_the_papers_sizes));
}

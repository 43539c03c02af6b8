#include <string.h>

#include "core/nn/pass.h"
#include "tests/support/support.h"

static float *noise(size_t count, dm_random *random) {
    float *values = allocate(count, sizeof *values);
    dm_random_add_noise(random, 1, values, count);
    return values;
}

/* bf16 has eight bits of precision. */
static double operand(const dm_kernels *kernels, dm_view view, int i, int j) {
    int exponent;
    double value = view.values[i * view.row_step + j * view.column_step],
           fraction = frexp(value, &exponent);
    return kernels->precision == DM_BF16 ? ldexp(round(256 * fraction), exponent - 8) : value;
}

static double expected_element(const dm_kernels *kernels, const dm_gemm *p, dm_view b,
                               const float *before, int i, int j) {
    ptrdiff_t at = i * p->c.stride + j;
    if (j >= p->columns)
        return before[at];
    double sum = (p->bias ? p->bias[j] : 0) + (p->addend.values ? before[at] : 0);
    for (int k = 0; k < p->depth; k++)
        sum += operand(kernels, p->a, i, k) * operand(kernels, b, k, j);
    return (p->rectifies && sum < 0) || (p->mask.values && p->mask.values[at] <= 0) ? 0 : sum;
}

static void check_product(const dm_kernels *kernels, dm_random random, int shape) {
    int rows = 1 + dm_random_below(&random, shape % 3 ? 30 : 330),
        columns = 1 + dm_random_below(&random, 100),
        depth = 1 + dm_random_below(&random, shape % 3 == 1 ? 600 : 70),
        variant = dm_random_below(&random, 64), stride = columns + 3;
    dm_view a = {noise((size_t)rows * depth, &random), variant & 1 ? 1 : depth,
                 variant & 1 ? rows : 1};
    dm_view b = {noise((size_t)depth * columns, &random), variant & 2 ? 1 : columns,
                 variant & 2 ? depth : 1};
    size_t size = (size_t)rows * stride;
    float *packed = allocate(dm_packed_size(kernels, depth, columns), sizeof *packed),
          *before = noise(size, &random),
          *sums = variant & 2 ? NULL : allocate((size_t)columns, sizeof *sums);
    dm_rows c = {memcpy(allocate(size, sizeof(float)), before, size * sizeof(float)), stride};
    dm_gemm product = {rows,
                       columns,
                       depth,
                       a,
                       packed,
                       c,
                       variant & 4 ? noise((size_t)columns, &random) : NULL,
                       variant & 8 ? c : (dm_rows){0},
                       variant & 16,
                       {variant & 32 ? noise(size, &random) : NULL, stride}};
    kernels->pack(b, depth, columns, packed, sums);
    kernels->gemm(&product);
    for (int i = 0; i < rows * stride; i++)
        NEAR(c.values[i], expected_element(kernels, &product, b, before, i / stride, i % stride),
             2e-4);
    for (int j = 0; j < columns && sums; j++) {
        double sum = 0;
        for (int k = 0; k < depth; k++)
            sum += b.values[k * columns + j];
        NEAR(sums[j], sum, 2e-4);
    }
}

TEST(products_of_ragged_sizes_match_plain_loops) {
    const dm_kernels *sets[MOST_TESTED_SETS];
    for (int k = all_kernels(sets) - 1; k >= 0; k--)
        for (uint64_t seed = 0; seed < 24; seed++)
            check_product(sets[k], dm_random_seed(seed), (int)seed);
}

TEST(gates_are_within_their_stated_error) {
    enum { ROWS = 20001 };
    const dm_kernels *sets[MOST_TESTED_SETS];
    for (int k = all_kernels(sets) - 1; k >= 0; k--) {
        float *gates = allocate((size_t)4 * ROWS, sizeof *gates),
              *zeros = allocate(ROWS, sizeof *zeros);
        float *inputs = allocate(ROWS, sizeof *inputs);
        for (int i = 0; i < 4 * ROWS; i++)
            gates[i] = inputs[i / 4] =
                (float)sinh((i - i % 4 - 2.0 * ROWS) / 6000); /* dense near zero, out to 400 */
        sets[k]->lstm_forward(&(dm_lstm_step){ROWS, 1, 4, 1, gates, zeros, zeros, allocate(ROWS, 4),
                                              allocate(ROWS, 4), false},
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
    OK(dm_network_create(&network, (dm_network_shape){INPUTS, OUTPUTS, 2, 21, .residual = true},
                         arena, error));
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

TEST(noise_is_normal_and_independent) {
    enum { COUNT = 400001 };
    dm_random random = dm_random_seed(1);
    const float *values = noise(COUNT, &random);
    double moments[4] = {0}, neighbours = 0;
    for (int i = 0; i < COUNT; i++) {
        for (int power = 0; power < 4; power++)
            moments[power] += pow(values[i], power + 1) / COUNT;
        neighbours += (double)values[i] * values[(i + 1) % COUNT] / COUNT;
    }
    BELOW(fabs(moments[0]) + fabs(moments[1] - 1) + fabs(moments[2]) + fabs(neighbours), 0.02);
    NEAR(moments[3], 3, 0.05);
    assert_true(values[COUNT - 1] != 0);
}

TEST(the_papers_networks_have_the_papers_sizes) {
    dm_network body, arm;
    OK(dm_network_create(&body, (dm_network_shape){47, 105, 4, 128, .kind = DM_LSTM}, arena,
                         error));
    OK(dm_network_create(&arm, (dm_network_shape){23, 24, 5, 128, .kind = DM_LSTM}, arena, error));
    assert_int_equal(body.parameter_count, 498409);
    assert_int_equal(arm.parameter_count, 607256);
    OK(dm_network_create(&body, (dm_network_shape){47, 105, 2, 256, false, DM_TRANSFORMER, 4, 1024},
                         arena, error));
    OK(dm_network_create(&arm, (dm_network_shape){23, 24, 2, 256, false, DM_TRANSFORMER, 4, 1024},
                         arena, error));
    assert_true(body.parameter_count == 1618793 && arm.parameter_count == 1591832);
}

int main(void) {
    RUN(CASE(products_of_ragged_sizes_match_plain_loops), CASE(gates_are_within_their_stated_error),
        CASE(a_sequence_run_in_pieces_equals_one_run_whole), CASE(noise_is_normal_and_independent),
        CASE(the_papers_networks_have_the_papers_sizes));
}

#include <lapacke.h>
#include <string.h>

#include "core/base/linalg.h"
#include "tests/support/support.h"
#include "train/loss.h"

enum { MARKERS = 8, OUTPUTS = 3 * MARKERS };

static const dm_marker_group GROUPS[] = {{3, (int[]){0, 5, 2}}, {4, (int[]){1, 3, 4, 7}}};

static double loss_of(const dm_loss *loss, const float *targets, const float *values,
                      float *gradient) {
    memcpy(gradient, values, OUTPUTS * sizeof *gradient);
    return dm_loss_apply(loss, OUTPUTS, 0.5, targets, gradient);
}

TEST(the_gradient_agrees_with_finite_differences) {
    for (uint64_t seed = 0; seed < 20; seed++) {
        dm_random random = dm_random_seed(seed);
        float weights[OUTPUTS], targets[OUTPUTS] = {0}, values[OUTPUTS] = {0}, gradient[OUTPUTS],
                                unused[OUTPUTS];
        for (int i = 0; i < OUTPUTS; i++)
            weights[i] = (float)(1 + i % 2);
        dm_random_add_noise(&random, 1, targets, OUTPUTS);
        dm_random_add_noise(&random, 1, values, OUTPUTS);
        if (seed % 2)
            targets[0] = targets[1] = targets[2] = NAN;
        dm_loss loss = {weights, GROUPS, 2, 1.5, 2};
        assert_true(isfinite(loss_of(&loss, targets, values, gradient)));
        for (int i = 0; i < OUTPUTS; i++) { /* it is quadratic, so a long step is exact */
            values[i] += 0.5F;
            double above = loss_of(&loss, targets, values, unused);
            values[i] -= 1;
            NEAR(gradient[i], above - loss_of(&loss, targets, values, unused), 1e-4);
            values[i] += 0.5F;
        }
    }
}

TEST(a_turn_costs_by_the_lever_and_a_shift_nothing) {
    static const float ZEROS[OUTPUTS] = {0};
    const double angle = 0.02;
    float targets[OUTPUTS] = {0}, values[OUTPUTS], gradient[OUTPUTS];
    dm_transform move = {dm_rotation_about(dm_unit(dm_vec(1, 2, 3)), angle), dm_vec(3, -1, 2)};
    dm_random_add_noise(&(dm_random){3}, 1, targets, OUTPUTS);
    for (ptrdiff_t i = 0; i < OUTPUTS; i++)
        values[i] = (float)dm_apply(&move, dm_vec(targets[i / 3 * 3], targets[i / 3 * 3 + 1],
                                                  targets[i / 3 * 3 + 2]))
                        .e[i % 3];
    NEAR(loss_of(&(dm_loss){ZEROS, GROUPS + 1, 1, 3, 0}, targets, values, gradient),
         0.5 * pow(3 * angle, 2), 1e-4);
    BELOW(loss_of(&(dm_loss){ZEROS, GROUPS + 1, 1, 0, 1}, targets, values, gradient), 2e-6);
}

TEST(muons_step_has_singular_values_near_one_and_goes_downhill) {
    enum { SHORT = 6, LONG = 17 };
    for (int tall = 0; tall < 2; tall++) {
        float x[SHORT * LONG] = {0}, before[SHORT * LONG], work[3 * SHORT * LONG], values[SHORT],
                        spare[SHORT], along = 0;
        int rows = tall ? LONG : SHORT, columns = tall ? SHORT : LONG;
        dm_random_add_noise(&(dm_random){5}, 1e-3F, x, DM_COUNT(x));
        memcpy(before, x, sizeof x);
        dm_orthogonalise(x, rows, columns, work);
        for (int i = 0; i < DM_COUNT(x); i++)
            along += x[i] * before[i];
        assert_true(along > 0.012);
        assert_int_equal(LAPACKE_sgesvd(LAPACK_ROW_MAJOR, 'N', 'N', rows, columns, x, columns,
                                        values, NULL, rows, NULL, columns, spare),
                         0);
        for (int i = 0; i < SHORT; i++)
            NEAR(values[i], 0.92, 0.25);
    }
}

int main(void) {
    RUN(CASE(the_gradient_agrees_with_finite_differences),
        CASE(a_turn_costs_by_the_lever_and_a_shift_nothing),
        CASE(muons_step_has_singular_values_near_one_and_goes_downhill));
}

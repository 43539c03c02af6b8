#include <lapacke.h>
#include <string.h>

#include "core/base/linalg.h"
#include "tests/support/support.h"
#include "train/loss.h"

enum { MARKERS = 8, OUTPUTS = 3 * MARKERS, FRAMES = 2, VALUES = FRAMES * OUTPUTS };

static const dm_marker_group GROUPS[] = {
    {3, (int[]){0, 5, 2}}, {4, (int[]){1, 3, 4, 7}}, {1, (int[]){6}}};
static const float ZEROS[OUTPUTS] = {0};

static double loss_of(const dm_loss *loss, int frames, const float *targets, const float *values,
                      float *gradient) {
    memcpy(gradient, values, (size_t)frames * OUTPUTS * sizeof *gradient);
    return dm_loss_apply(loss, 0.5,
                         (dm_loss_sequence){targets, gradient, OUTPUTS, frames, OUTPUTS});
}

TEST(the_gradient_agrees_with_finite_differences) {
    const float step = 1.0F / 256;
    for (uint64_t seed = 0; seed < 20; seed++) {
        dm_random random = dm_random_seed(seed);
        float weights[OUTPUTS], targets[VALUES] = {0}, values[VALUES] = {0}, gradient[VALUES],
                                unused[VALUES];
        for (int i = 0; i < OUTPUTS; i++)
            weights[i] = (float)(1 + i % 2);
        dm_random_add_noise(&random, 1, targets, VALUES);
        dm_random_add_noise(&random, 1, values, VALUES);
        if (seed % 2)
            targets[0] = targets[1] = targets[2] = NAN;
        dm_loss loss = {weights, GROUPS, 3, 1.5, 2, seed % 4 < 2 ? 0 : 0.8};
        assert_true(isfinite(loss_of(&loss, FRAMES, targets, values, gradient)));
        for (int i = 0; i < VALUES; i++) {
            values[i] += step;
            double above = loss_of(&loss, FRAMES, targets, values, unused);
            values[i] -= 2 * step;
            NEAR(gradient[i],
                 (above - loss_of(&loss, FRAMES, targets, values, unused)) / (2 * step), 3e-3);
            values[i] += step;
        }
    }
}

/* The loss of the corners of a regular tetrahedron that is turned, scaled and shifted. */
static double loss_of_move(dm_loss loss, double angle, double scale) {
    static const dm_vec3 CORNERS[] = {{{1, 1, 1}}, {{1, -1, -1}}, {{-1, 1, -1}}, {{-1, -1, 1}}};
    float targets[OUTPUTS] = {0}, values[OUTPUTS] = {0}, gradient[OUTPUTS];
    dm_transform move = {dm_rotation_about(dm_unit(dm_vec(1, 2, 3)), angle), dm_vec(3, -1, 2)};
    for (int i = 0; i < 12; i++) {
        int at = 3 * GROUPS[1].markers[i / 3] + i % 3;
        targets[at] = (float)CORNERS[i / 3].e[i % 3];
        values[at] = (float)dm_apply(&move, dm_times(scale, CORNERS[i / 3])).e[i % 3];
    }
    return loss_of(&loss, 1, targets, values, gradient);
}

TEST(a_turn_costs_by_the_lever_and_a_shift_nothing) {
    dm_loss levered = {ZEROS, GROUPS + 1, 1, 3, 0, 0}, rigid = {ZEROS, GROUPS + 1, 1, 0, 1, 0};
    NEAR(loss_of_move(levered, 0.02, 1), 0.5 * pow(3 * 0.02 / 1.06, 2), 1e-6); /* as damped */
    BELOW(loss_of_move(levered, 0, 1) + loss_of_move(rigid, 0.5, 1), 1e-9);
    NEAR(loss_of_move(rigid, 0.5, 1.1), 0.5 * 6 * 0.08 / 4, 1e-5);
}

TEST(shrinking_a_segment_does_not_hide_its_turn) {
    dm_loss levered = {ZEROS, GROUPS + 1, 1, 3, 0, 0};
    assert_true(loss_of_move(levered, 0.1, 0.9) > 2 * loss_of_move(levered, 0.1, 1));
}

TEST(a_large_error_counts_by_its_size_and_a_small_one_by_its_square) {
    float ones[OUTPUTS];
    for (int i = 0; i < OUTPUTS; i++)
        ones[i] = 1;
    const double squares = 0.5 * 4 * 14, rms = sqrt(14.0 / 3); /* of the shift */
    NEAR(loss_of_move((dm_loss){ones, GROUPS + 1, 1, 0, 0, 1000}, 0, 1), squares, 1e-3);
    NEAR(loss_of_move((dm_loss){ones, GROUPS + 1, 1, 0, 0, 0.001}, 0, 1), 2 * squares * 0.001 / rms,
         1e-4);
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
        CASE(shrinking_a_segment_does_not_hide_its_turn),
        CASE(a_large_error_counts_by_its_size_and_a_small_one_by_its_square),
        CASE(muons_step_has_singular_values_near_one_and_goes_downhill));
}

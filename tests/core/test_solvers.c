/* The numerical parts of dynamics, against dense algebra, optimality conditions and known curves.
 */
#include "core/base/band.h"
#include "core/base/derivatives.h"
#include "core/base/linalg.h"
#include "core/base/sharing.h"
#include "core/base/smoothing.h"
#include "tests/support/support.h"

TEST(a_band_is_solved_as_its_dense_matrix_is) {
    enum { COUNT = 9, SIZE = 3, REACH = 2, ALL = COUNT * SIZE, WIDE = (REACH + 1) * SIZE };
    dm_random random = dm_random_seed(1);
    dm_band band;
    double dense[ALL][ALL] = {{0}}, side[ALL] = {0}, row[WIDE];
    OK(dm_band_create(&band, COUNT, SIZE, REACH, 1, arena, error));
    for (int i = 0; i < 10 * (COUNT - REACH); i++) {
        int first = i % (COUNT - REACH);
        double target = dm_random_normal(&random);
        for (int k = 0; k < WIDE; k++)
            row[k] = dm_random_normal(&random);
        dm_band_add_rows(&band, first, row, &target, 1);
        for (int j = 0; j < WIDE; j++) {
            side[first * SIZE + j] += row[j] * target;
            for (int k = 0; k < WIDE; k++)
                dense[first * SIZE + j][first * SIZE + k] += row[j] * row[k];
        }
    }
    assert_true(dm_band_reduce(&band) && dm_solve((double *)dense, ALL, side));
    dm_band_substitute(&band);
    for (int i = 0; i < ALL; i++)
        NEAR(band.sides[i], side[i], 1e-10);
}

static void expect_optimum(const dm_sharing *s) {
    for (int r = 0; r < s->row_count; r++) {
        double sum = s->shortfalls[r];
        for (int j = 0; j < s->column_count; j++)
            sum += s->columns[j].values[r] * s->efforts[j];
        NEAR(sum, s->demands[r], 1e-5);
    }
    for (int j = 0; j < s->column_count; j++) {
        const dm_sharing_column *column = &s->columns[j];
        double wish = 0;
        for (int r = 0; r < s->row_count; r++)
            wish += column->values[r] * s->shortfalls[r] / pow(s->reserves[r], 2);
        NEAR(s->efforts[j], dm_clamp(wish, column->lower, column->upper), 1e-5);
    }
}

TEST(shared_efforts_meet_the_conditions_of_the_optimum) {
    dm_random random = dm_random_seed(2);
    dm_sharing s;
    OK(dm_sharing_create(&s, 5, 12, arena, error));
    for (int trial = 0; trial < 300; trial++) { /* each starts from the last one's prices */
        for (int r = 0; r < s.row_count; r++) {
            s.demands[r] = 60 * dm_random_normal(&random);
            s.reserves[r] = dm_random_uniform(&random, 0.3, 3);
            for (int j = 0; j < s.column_count; j++) {
                s.columns[j].rows[r] = r;
                s.columns[j].values[r] = 40 * dm_random_normal(&random);
                s.columns[j].count = s.row_count;
                s.columns[j].lower = j % 3 ? 0.01 : -1;
                s.columns[j].upper = j % 4 ? 1 : INFINITY;
            }
        }
        assert_true(dm_sharing_solve(&s));
        expect_optimum(&s);
    }
}

enum { FRAMES = 400 };

TEST(smoothing_keeps_a_parabola_to_its_ends_on_an_uneven_clock) {
    double times[FRAMES], values[FRAMES], speeds[FRAMES], accelerations[FRAMES];
    for (int i = 0; i < FRAMES; i++) {
        times[i] = 0.01 * i + 0.003 * sin(i);
        values[i] = 3 * times[i] - 4.9 * times[i] * times[i];
    }
    dm_signal signal = {FRAMES, 1, times, values};
    OK(dm_signal_smooth(&signal, 6, error));
    OK(dm_signal_derivatives(&signal, speeds, accelerations, error));
    for (int i = 0; i < FRAMES; i++) {
        NEAR(speeds[i], 3 - 9.8 * times[i], 1e-6);
        NEAR(accelerations[i], -9.8, 1e-5);
    }
}

TEST(smoothing_halves_a_wave_at_its_cutoff_and_does_not_delay_it) {
    double times[FRAMES], values[FRAMES];
    for (int i = 0; i < FRAMES; i++) {
        times[i] = i / 200.0;
        values[i] = sin(2 * DM_PI * 8 * times[i]);
    }
    OK(dm_signal_smooth(&(dm_signal){FRAMES, 1, times, values}, 8, error));
    for (int i = 100; i < 300; i++)
        NEAR(values[i], sin(2 * DM_PI * 8 * times[i]) / 2, 0.01);
}

int main(void) {
    RUN(CASE(a_band_is_solved_as_its_dense_matrix_is),
        CASE(shared_efforts_meet_the_conditions_of_the_optimum),
        CASE(smoothing_keeps_a_parabola_to_its_ends_on_an_uneven_clock),
        CASE(smoothing_halves_a_wave_at_its_cutoff_and_does_not_delay_it));
}

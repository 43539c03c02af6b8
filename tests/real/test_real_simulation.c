/* A muscle-driven simulation against the plates that it has not seen. */
#include <stdlib.h>

#include "simulation/solver.h"
#include "tests/support/support.h"

TEST(a_rise_from_a_chair_has_the_plates_forces_and_obeys_its_muscles) {
    const char *lab = data_path("lab/multi-activity");
    if (dm_solver_check(error) != DM_OK && !getenv("DENSEMARK_REQUIRE_DATA"))
        skip();
    run_json("fit %s/STS1.trc --model %s/generic.osim --mass 62.6 --no-report -o fit", lab, lab);
    json_t *summary = run_json(
        "simulate fit/model.osim fit/ik/STS1.mot --preset sit-to-stand --repetition 2 -o out");
    assert_true(number_at(summary, "muscles") == 80 &&
                json_array_size(json_object_get(summary, "repetitions")) == 5);
    BELOW(number_at(summary, "largest_residual_n"), 0.1);
    BELOW(number_at(summary, "polynomial_rms_mm/moment_arms"), 1.5);
    BELOW(number_at(summary, "peak_reserves/knee_angle_r"), 1);
    dm_table ours = read_table(scratch_path("out/forces.mot")),
             plates = read_table(text("%s/STS1_grf.mot", lab)),
             activations = read_table(scratch_path("out/activations.sto")),
             excitations = read_table(scratch_path("out/excitations.sto"));
    double squares = 0, peak = 0;
    for (int row = 1; row < ours.row_count; row++) {
        double time = ours.times[row], now = table_at(&activations, "vaslat_r", time),
               before = table_at(&activations, "vaslat_r", ours.times[row - 1]),
               excitation = table_at(&excitations, "vaslat_r", time);
        NEAR(now,
             excitation + (before - excitation) * exp((ours.times[row - 1] - time) /
                                                      (excitation > before ? 0.015 : 0.06)),
             1e-4);
        squares += pow(table_at(&ours, "ground_force_r_vy", time) -
                           table_at(&plates, "ground_force_1_vy", time),
                       2);
        peak = fmax(peak, now);
    }
    BELOW(sqrt(squares / ours.row_count) / (62.6 * DM_GRAVITY), 0.1);
    NEAR(peak, 0.45, 0.3);
}

int main(void) {
    require_data();
    RUN(CASE(a_rise_from_a_chair_has_the_plates_forces_and_obeys_its_muscles));
}

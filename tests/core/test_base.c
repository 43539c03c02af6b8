#include <stdlib.h>

#include "core/base/linalg.h"
#include "tests/support/support.h"

TEST(numbers_read_as_strtod_reads_them) {
    dm_random random = dm_random_seed(1);
    for (int i = 0; i < 20000; i++) {
        char written[64];
        double value,
            original = dm_random_normal(&random) * pow(10, dm_random_below(&random, 12) - 4);
        dm_print(written, sizeof written, i % 5 ? "%.*f" : "%.*e", i % 19, original);
        assert_true(dm_parse_number(written, &value) && value == strtod(written, NULL));
        dm_print_fixed(written, original, 6);
        NEAR(strtod(written, NULL), original, 0.51e-6);
        dm_print_exact(written, original);
        assert_true(strtod(written, NULL) == original);
    }
    double value;
    assert_false(dm_parse_number("1.2.3", &value) || dm_parse_number("", &value) ||
                 dm_parse_number("-", &value));
}

TEST(angles_come_back_from_rotations_even_in_gimbal_lock) {
    dm_random random = dm_random_seed(2);
    for (int i = 0; i < 2000; i++) {
        dm_vec3 angles = dm_vec(dm_random_uniform(&random, -20, 20),
                                i % 4 ? dm_random_uniform(&random, -20, 20) : DM_PI / 2,
                                dm_random_uniform(&random, -20, 20));
        dm_mat3 rotation = dm_rotation_from_xyz(angles);
        BELOW(dm_distance(dm_rotation_to_xyz(&rotation, angles), angles), 1e-9);
    }
}

TEST(alignment_finds_a_rigid_motion_and_skips_hidden_points) {
    dm_random random = dm_random_seed(3);
    for (int i = 0; i < 50; i++) {
        dm_transform truth = {dm_random_rotation(&random), dm_vec(5, -2, 30)};
        dm_vec3 from[5], to[5];
        for (int p = 0; p < 5; p++) {
            from[p] = dm_vec(dm_random_normal(&random), dm_random_normal(&random),
                             dm_random_normal(&random));
            to[p] = p == 2 ? dm_hidden() : dm_apply(&truth, from[p]);
        }
        dm_transform found = dm_align_points(from, to, (double[]){1, 2, 3, 4, 5}, 5);
        BELOW(dm_distance(dm_apply(&found, from[2]), dm_apply(&truth, from[2])), 1e-9);
    }
}

static dm_signal sine(double rate, int frames, double frequency) {
    double *times = allocate((size_t)frames, sizeof *times),
           *values = allocate((size_t)frames, sizeof *values);
    for (int i = 0; i < frames; i++) {
        times[i] = i / rate;
        values[i] = sin(2 * DM_PI * frequency * times[i]);
    }
    return (dm_signal){frames, 1, times, values};
}

TEST(the_lowpass_has_butterworths_gain_and_no_lag) {
    for (int frequency = 2; frequency <= 20; frequency += 4) {
        dm_signal signal = sine(200, 1000, frequency);
        OK(dm_signal_lowpass(&signal, 200, 10, error));
        double gain = 1 / (1 + pow(tan(DM_PI * frequency / 200) / tan(DM_PI * 10 / 200), 8));
        for (int i = 300; i < 700; i++)
            NEAR(signal.values[i], gain * sin(2 * DM_PI * frequency * signal.times[i]), 1e-6);
    }
}

TEST(resampling_keeps_slow_motion_and_does_not_alias) {
    dm_signal slow = sine(240, 961, 2), fast = sine(240, 961, 58), result;
    OK(dm_signal_resample(&slow, 240, 60, 20, &result, arena, error));
    assert_int_equal(result.frame_count, 241);
    for (int i = 0; i < result.frame_count; i++)
        NEAR(result.values[i], sin(2 * DM_PI * 2 * i / 60), 1e-3);
    OK(dm_signal_resample(&fast, 240, 60, 20, &result, arena, error));
    for (int i = 30; i < 210; i++)
        NEAR(result.values[i], 0, 1e-3);
}

TEST(only_short_gaps_are_bridged) {
    double values[] = {NAN, 1, NAN, 3, NAN, NAN, NAN, 7};
    dm_signal signal = {8, 1, (double[]){0, 1, 2, 3, 4, 5, 6, 7}, values};
    dm_signal_bridge_gaps(&signal, 2);
    assert_true(values[0] == 1 && values[2] == 2 && isnan(values[5]));
}

TEST(noise_has_the_deviation_and_the_tails_of_a_gaussian) {
    enum { COUNT = 2000001 };
    dm_random random = dm_random_seed(4);
    float *values = allocate(COUNT, sizeof *values);
    double squares = 0, beyond = 0;
    dm_random_add_noise(&random, 2, values, COUNT);
    for (int i = 0; i < COUNT; i++) {
        squares += values[i] * values[i] / COUNT;
        beyond += (values[i] > 4) / (double)COUNT;
    }
    NEAR(sqrt(squares), 2, 0.01);
    NEAR(beyond, 0.02275, 0.0004);
}

TEST(a_folder_of_results_appears_whole_and_spares_other_files) {
    dm_staging staging;
    dm_names files = {0};
    const char *input = write_text("out/input", "mine"), *target = scratch_path("out");
    {
        DM_SCRATCH(abandoned);
        OK(dm_staging_begin(&staging, scratch_path("new/deep"), &abandoned, error));
        OK(dm_file_write(dm_path_join(staging.path, "index").text, "x", 1, error));
    }
    assert_false(dm_is_folder(scratch_path("new")));
    OK(dm_staging_begin(&staging, target, arena, error));
    OK(dm_file_write(dm_path_join(staging.path, "index").text, "x", 1, error));
    OK(dm_file_write(dm_path_join(staging.path, "input").text, "x", 1, error));
    FAILS(dm_staging_commit(&staging, "index", &(dm_names){&input, 1}, error),
          "would replace this input");
    dm_remove(dm_path_join(staging.path, "input").text);
    OK(dm_staging_commit(&staging, "index", NULL, error));
    OK(dm_folder_list(scratch_path(""), DM_ANY_DEPTH, &files, arena, error));
    assert_int_equal(files.count, 2);
    assert_string_equal(read_bytes(input).bytes, "mine");
}

int main(void) {
    RUN(CASE(numbers_read_as_strtod_reads_them),
        CASE(angles_come_back_from_rotations_even_in_gimbal_lock),
        CASE(alignment_finds_a_rigid_motion_and_skips_hidden_points),
        CASE(the_lowpass_has_butterworths_gain_and_no_lag),
        CASE(resampling_keeps_slow_motion_and_does_not_alias), CASE(only_short_gaps_are_bridged),
        CASE(noise_has_the_deviation_and_the_tails_of_a_gaussian),
        CASE(a_folder_of_results_appears_whole_and_spares_other_files));
}

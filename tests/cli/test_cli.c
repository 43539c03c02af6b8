#include <string.h>
#include <sys/resource.h>

#include "datasets/synthetic.h"
#include "tests/support/support.h"
#include "train/video_check.h"

static void expect_refusal(const char *words, int status, const char *part) {
    outcome result = run("%s", words);
    CONTAINS(result.err, part);
    assert_int_equal(result.status, status);
    assert_string_equal(result.out, "");
}

TEST(every_command_has_help_with_an_example) {
    dm_names commands = names_of(
        "demo info convert fill fit ik curate synth train eval enhance kinematics export bench");
    for (int i = 0; i < commands.count; i++) {
        outcome help = run("%s --help", commands.items[i]);
        assert_int_equal(help.status, 0);
        CONTAINS(help.out, text("Example:\n  densemark %s ", commands.items[i]));
    }
}

TEST(wrong_calls_end_with_2) {
    expect_refusal("", 2, "Usage");
    expect_refusal("enhanse", 2, "did you mean enhance?");
    expect_refusal("fit a.trc -o out --hieght 2", 2, "did you mean --height?");
    expect_refusal("fit a.trc", 2, "fit INPUT... -o DIR");
    expect_refusal("fit a.trc -o out --height 182", 2, "give it in metres");
    expect_refusal("fit a.trc -o out --threads 0", 2, "above zero");
    expect_refusal("train shards -o e --arch gru", 2, "choose lstm");
    expect_refusal("synth corpus -o s --overlap 50", 2, "a share");
}

TEST(bad_input_ends_with_1_and_leaves_nothing) {
    static const char *const CALLS[] = {"info bad.trc",
                                        "convert bad.trc out.c3d",
                                        "fit bad.trc -o out",
                                        "fill bad.trc -o out.trc",
                                        "curate . -o out",
                                        "enhance bad.trc -o out.trc",
                                        "kinematics bad.trc -o out",
                                        "ik bad.trc bad.trc -o out.mot",
                                        "synth bad.trc -o out",
                                        "train bad.trc -o out",
                                        "eval . --enhancer bad.trc"};
    write_text("bad.trc", "nothing of the kind\n");
    for (int i = 0; i < DM_COUNT(CALLS); i++) {
        dm_names files = {0};
        expect_refusal(CALLS[i], 1, "bad.trc");
        OK(dm_folder_list(scratch_path(""), DM_ANY_DEPTH, &files, arena, error));
        assert_true(files.count == 1 && !dm_is_folder(scratch_path("out")));
    }
}

TEST(convert_fit_and_ik_agree_and_spare_their_inputs) {
    OK(dm_synthetic_dataset(scratch_path("lab"), 1, 1, dm_random_seed(1), error));
    run_json("convert lab/subject01/walk.c3d walk.trc --up z");
    json_t *info = run_json("info walk.trc"), *fit = run_json("fit lab/subject01 -o out --mass 70");
    assert_true(number_at(info, "frames") == 101 && number_at(info, "rate") == 100);
    NEAR(number_at(run_json("info out/model.osim"), "mass_kg"), 70, 1e-6);
    BELOW(number_at(fit, "marker_rmse_mm"), 2);
    NEAR(number_at(run_json("ik out/model.osim walk.trc -o walk.mot"), "marker_rmse_mm"),
         number_at(fit, "trials/walk/marker_rmse_mm"), 0.1);
    expect_refusal("convert walk.trc ./walk.trc", 1, "would replace this input");
    expect_refusal("fit walk.trc --model out/model.osim -o out", 1, "would replace this input");
}

TEST(a_full_disk_leaves_the_old_result) {
    struct rlimit limit;
    OK(dm_synthetic_dataset(scratch_path("lab"), 1, 1, dm_random_seed(1), error));
    write_text("walk.trc", "old");
    getrlimit(RLIMIT_FSIZE, &limit);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){4096, limit.rlim_max});
    outcome result = run("convert lab/subject01/walk.c3d walk.trc");
    setrlimit(RLIMIT_FSIZE, &limit);
    CONTAINS(result.err, "walk.trc: cannot write it");
    assert_string_equal(read_bytes(scratch_path("walk.trc")).bytes, "old");
}

TEST(kinematics_takes_a_pose2sim_folder_and_finds_the_angles) {
    dm_video_check check;
    double degrees;
    OK(dm_video_check_begin(&check, made_up_corpus("corpus", 1, 2),
                            scratch_path("take/pose-3d/a_filt_butterworth.trc"), 0, arena, error));
    write_text("take/pose-3d/a.trc", "unfiltered, and so not read");
    write_text("take/pose-3d/a_filt_butterworth_LSTM.trc", "enhanced, and so not read");
    json_t *guessed = run_json("kinematics take -o out");
    assert_true(json_is_true(json_object_get(guessed, "height_estimated")));
    NEAR(number_at(guessed, "height_m"), check.subject.figures->person.height, 0.08);
    run_json("kinematics take -o out --height %.3f --mass 70",
             check.subject.figures->person.height);
    OK(dm_video_check_score(&check, scratch_path("out/ik/a_filt_butterworth.mot"), &degrees,
                            error));
    BELOW(degrees, 6);
    assert_int_equal(read_trial(scratch_path("out/markers/a_filt_butterworth.trc")).names.count,
                     63);
}

TEST(a_slip_is_answered_with_the_right_word) {
    static const char *const SLIPS[][2] = {{"kinematic", "kinematics"},
                                           {"fti", "fit"},
                                           {"Train", "train"},
                                           {"evaluate", "eval"},
                                           {"version", "--version"},
                                           {"fit -heigth 2", "--height"},
                                           {"fit --no_repair", "--no-repair"},
                                           {"train --lear 1", "--learning-rate"},
                                           {"fit --out x", "--output"}};
    for (int i = 0; i < DM_COUNT(SLIPS); i++)
        CONTAINS(run("%s", SLIPS[i][0]).err, text("did you mean %s?", SLIPS[i][1]));
    assert_null(strstr(run("zq").err, "did you mean"));
    write_text("a.csv", "time,A_x,A_y,A_z\n0,\033[2J1,1,1\n");
    CONTAINS(run("info a.csv").err, "\" [2J1\" in column 2");
}

int main(void) {
    RUN(CASE(a_slip_is_answered_with_the_right_word), CASE(every_command_has_help_with_an_example),
        CASE(wrong_calls_end_with_2), CASE(bad_input_ends_with_1_and_leaves_nothing),
        CASE(convert_fit_and_ik_agree_and_spare_their_inputs),
        CASE(a_full_disk_leaves_the_old_result),
        CASE(kinematics_takes_a_pose2sim_folder_and_finds_the_angles));
}

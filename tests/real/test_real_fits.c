/* `fit` and `fill` on the laboratories' subjects, against the truth and against an expert. */
#include "fitting/observation.h"
#include "formats/opensim/osim.h"
#include "tests/support/support.h"

static dm_motion read_motion(const dm_skeleton *model, const char *path) {
    dm_table table = read_table(path);
    dm_motion motion;
    OK(dm_motion_from_table(&motion, model, &table, &(dm_names){0}, arena, error));
    return motion;
}

static int frame_at(const double *times, int count, double time) {
    for (int frame = 0; frame < count; frame++)
        if (fabs(times[frame] - time) < 1e-3)
            return frame;
    return DM_NONE;
}

/* RMS over all frames and all joint angles of the true model, in degrees. */
static double angle_error(const char *folder, const char *subject) {
    dm_skeleton ours = read_model(scratch_path("out/model.osim")),
                theirs = read_model(text("%s/%s.osim", folder, subject));
    dm_motion found = read_motion(&ours, scratch_path("out/ik/walk2.mot")),
              truth = read_motion(&theirs, text("%s/coordinates.sto", folder));
    double squares = 0, count = 0;
    for (int row = 0; row < truth.frame_count; row++) {
        int frame = frame_at(found.times, found.frame_count, truth.times[row]);
        for (int c = 0; c < theirs.coordinate_count && frame != DM_NONE; c++) {
            const dm_coordinate *coordinate = &theirs.coordinates[c];
            if (coordinate->type == DM_TRANSLATIONAL || coordinate->dependent)
                continue;
            int same = dm_skeleton_find_coordinate(&ours, coordinate->name);
            squares += pow(dm_motion_pose(&found, frame)[same] - dm_motion_pose(&truth, row)[c], 2);
            count++;
        }
    }
    assert_true(count >= 28 * 200);
    return sqrt(squares / count) / DM_DEGREE;
}

TEST(simulated_walkers_get_their_true_angles) {
    dm_names subjects = names_of("subject01 subject02 subject04");
    for (int i = 0; i < subjects.count; i++) {
        const char *folder = data_path(text("lab/synthetic-walking/%s", subjects.items[i]));
        run_json("fit %s -o out", folder);
        double degrees = angle_error(folder, subjects.items[i]);
        print_message("%s: %.2f degrees\n", subjects.items[i], degrees);
        BELOW(degrees, 1);
    }
}

/* The sum of each frame's RMS marker distance, over the frames at the times of `covered`. */
static double summed_error(const dm_skeleton *model, const dm_motion *motion, const dm_trial *trial,
                           const dm_motion *covered) {
    dm_trial posed;
    dm_observation observation;
    dm_vec3 *measured = allocate((size_t)model->marker_count, sizeof *measured);
    OK(dm_motion_markers(motion, model, "", &posed, arena, error));
    OK(dm_observe(model, trial, &observation, arena, error));
    double sum = 0;
    for (int row = 0; row < covered->frame_count; row++) {
        int own = frame_at(posed.times, posed.frame_count, covered->times[row]),
            frame = frame_at(trial->times, trial->frame_count, covered->times[row]);
        assert_true(own != DM_NONE && frame != DM_NONE);
        dm_observation_gather_all(&observation, frame, measured);
        double squares = 0, seen = 0;
        for (int m = 0; m < model->marker_count; m++)
            if (dm_is_seen(measured[m])) {
                squares += pow(dm_distance(measured[m], dm_trial_frame(&posed, own)[m]), 2);
                seen++;
            }
        sum += sqrt(squares / seen);
    }
    return sum;
}

TEST(the_fit_is_nearer_the_markers_than_the_experts) {
    const char *folder = data_path("lab/multi-activity"), *name;
    json_t *summary = run_json("fit %s --model %s/generic.osim -o out", folder, folder), *entry;
    dm_skeleton ours = read_model(scratch_path("out/model.osim")),
                experts = read_model(text("%s/expert/scaled.osim", folder));
    assert_string_equal(
        json_string_value(json_array_get(json_object_get(summary, "static_trials"), 0)), "static1");
    double our_sum = 0, their_sum = 0, frames = 0;
    json_object_foreach(json_object_get(summary, "trials"), name, entry) {
        if (dm_text_equal(name, "static1"))
            continue;
        dm_trial trial = read_trial(text("%s/%s.trc", folder, name));
        dm_motion theirs = read_motion(&experts, text("%s/expert/%s_ik.mot", folder, name)),
                  found = read_motion(&ours, scratch_path(text("out/ik/%s.mot", name)));
        our_sum += summed_error(&ours, &found, &trial, &theirs);
        their_sum += summed_error(&experts, &theirs, &trial, &theirs);
        frames += theirs.frame_count;
    }
    print_message("%.1f mm against the expert's %.1f; %.1f over all frames\n",
                  1000 * our_sum / frames, 1000 * their_sum / frames,
                  number_at(summary, "marker_rmse_mm"));
    NEAR(their_sum / frames, 0.0123, 0.0001);
    BELOW(our_sum / frames, 0.009);
}

TEST(the_other_subjects_fit) {
    static const char *const FOLDERS[][2] = {{"running", "running/unscaled_generic"},
                                             {"high-bmi", "high-bmi/generic"},
                                             {"overground-circuit", "overground-circuit/generic"},
                                             {"swapped-markers", "swapped-markers/generic"},
                                             {"sprint/sprint.c3d", "sprint/generic"}};
    const char *lab = data_path("lab");
    for (int i = 0; i < DM_COUNT(FOLDERS); i++) {
        double fit = number_at(run_json("fit %s/%s --model %s/%s.osim -o out%d", lab, FOLDERS[i][0],
                                        lab, FOLDERS[i][1], i),
                               "marker_rmse_mm");
        print_message("%s: %.1f mm\n", FOLDERS[i][0], fit);
        BELOW(fit, 11);
    }
}

TEST(the_exchange_in_a_real_trial_is_mended_and_nothing_else) {
    const char *folder = data_path("lab/swapped-markers");
    json_t *changes = json_object_get(
        run_json("fill %s/walking2.trc --model %s/generic.osim -o out.trc", folder, folder),
        "changes");
    assert_int_equal(json_array_size(changes), 2);
    assert_string_equal(dm_json_get_string(json_array_get(changes, 0), "marker", ""), "L_toe");
    assert_string_equal(dm_json_get_string(json_array_get(changes, 0), "was", ""), "L_5meta");
    assert_true(number_at(changes, "0/frames") == 136);
}

TEST(skin_motion_is_taken_out_of_a_run_and_a_jump_is_told_apart) {
    const char *run300 = data_path("lab/running/trials/run300/markers.trc"),
               *jump = data_path("lab/multi-activity/DJ1.trc");
    json_t *summary =
        run_json("fit %s --soft-tissue periodic --dynamics --no-report -o out", run300);
    NEAR(number_at(summary, "trials/run300/soft_tissue/period_s"), 0.74, 0.01);
    BELOW(number_at(summary, "marker_rmse_mm"),
          number_at(summary, "trials/run300/soft_tissue/marker_rmse_before_mm"));
    dm_trial corrected = read_trial(scratch_path("out/markers/run300.trc")),
             measured = read_trial(run300);
    NEAR(trial_distance(&corrected, &measured), 0.035, 0.025);
    CONTAINS(run("fit %s --soft-tissue periodic -o jump", jump).err,
             "DJ1.trc: the motion is not periodic");
    assert_false(dm_is_folder(scratch_path("jump")));
}

int main(void) {
    require_data();
    RUN(CASE(skin_motion_is_taken_out_of_a_run_and_a_jump_is_told_apart),
        CASE(simulated_walkers_get_their_true_angles),
        CASE(the_fit_is_nearer_the_markers_than_the_experts), CASE(the_other_subjects_fit),
        CASE(the_exchange_in_a_real_trial_is_mended_and_nothing_else));
}

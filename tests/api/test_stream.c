#include <malloc.h>

#include "core/skeleton/builtin.h"
#include "datasets/synthetic.h"
#include "densemark/densemark.h"
#include "infer/enhancer.h"
#include "tests/support/support.h"

enum { POINTS = DM_KEYPOINT_COUNT + DM_ANATOMICAL_COUNT, VALUES = 3 * DM_ANATOMICAL_COUNT };

static dm_points *made_up_keypoints(dm_movement movement, double seconds, dm_trial *trial) {
    dm_skeleton skeleton;
    dm_motion motion;
    dm_points *points;
    OK(dm_builtin_skeleton(&skeleton, arena, error));
    OK(dm_synthetic_motion(&skeleton, movement, seconds, 60, dm_random_seed(1), &motion, arena,
                           error));
    skeleton.marker_count = DM_KEYPOINT_COUNT;
    OK(dm_motion_markers(&motion, &skeleton, "", trial, arena, error));
    OK(dm_points_create(trial->names.items, trial->names.count, trial->positions->e,
                        trial->frame_count, 60, &points, error));
    return points;
}

static dm_marker_enhancer *random_enhancer(dm_network_kind kind, int window) {
    dm_enhancer enhancer = {.reference = names_of("midHip"), .window = window};
    dm_marker_enhancer *opened;
    for (int part = 0; part < DM_STANDARD_PARTS; part++) {
        OK(dm_enhancer_add_standard_part(
            &enhancer, part, (dm_network_shape){0, 0, 2, 20, false, kind, 2, 9}, arena, error));
        dm_network *network = &enhancer.parts[part].network;
        dm_random_add_noise(&(dm_random){1}, 0.3F, network->parameters, network->parameter_count);
        enhancer.parts[part].deviation[network->shape.inputs - 1] = 70;
    }
    OK(dm_enhancer_save(scratch_path("random.h5"), &enhancer, error));
    OK(dm_marker_enhancer_open(scratch_path("random.h5"), &opened, error));
    return opened;
}

TEST(trials_of_any_lengths_give_together_what_they_give_alone) {
    enum { COUNT = 5 };
    const double seconds[COUNT] = {0.1, 9, 0.3, 14, 8}, heights[COUNT] = {1.6, 1.7, 1.8, 1.7, 1.9},
                 masses[COUNT] = {50, 60, 70, 80, 90};
    dm_points *trials[COUNT], *together[COUNT], *alone;
    for (int i = 0; i < COUNT; i++)
        trials[i] =
            made_up_keypoints((dm_movement)(i % DM_MOVEMENT_COUNT), seconds[i], &(dm_trial){0});
    for (int kind = 0; kind < DM_NETWORK_KINDS; kind++) {
        dm_marker_enhancer *enhancer =
            random_enhancer((dm_network_kind)kind, kind == DM_LSTM ? 0 : 40);
        OK(dm_enhance_many(enhancer, (const dm_points *const *)trials, heights, masses, COUNT,
                           together, error));
        for (int i = 0; i < COUNT; i++) {
            OK(dm_enhance(enhancer, trials[i], heights[i], masses[i], &alone, error));
            for (int v = 0; v < 3 * POINTS * dm_points_frame_count(alone); v++)
                NEAR(dm_points_positions(together[i])[v], dm_points_positions(alone)[v], 1e-9);
            dm_points_free(alone);
            dm_points_free(together[i]);
        }
        dm_marker_enhancer_free(enhancer);
    }
    for (int i = 0; i < COUNT; i++)
        dm_points_free(trials[i]);
}

/* A whole trial's windows start a quarter of one early, and its last is moved to fit. */
TEST(a_stream_gives_the_whole_trials_markers_and_allocates_nothing) {
    dm_trial trial;
    dm_points *keypoints = made_up_keypoints(DM_WALK, 4, &trial), *whole;
    for (int window = 0; window <= 40; window += 40) {
        dm_marker_enhancer *enhancer = random_enhancer(DM_LSTM, window);
        dm_marker_stream *stream;
        double markers[VALUES];
        OK(dm_enhance(enhancer, keypoints, 1.7, 70, &whole, error));
        OK(dm_marker_stream_open(enhancer, trial.names.items, trial.names.count, 1.7, 70, &stream,
                                 error));
        assert_string_equal(dm_marker_stream_name(stream, 42), dm_points_name(whole, POINTS - 1));
        size_t allocated = mallinfo2().uordblks;
        dm_marker_stream_step(stream, dm_trial_frame(&trial, 99)->e, markers);
        dm_marker_stream_restart(stream);
        for (int frame = -window / 4; frame < trial.frame_count - window; frame++) {
            dm_marker_stream_step(stream, dm_trial_frame(&trial, frame < 0 ? -frame : frame)->e,
                                  markers);
            for (int v = 0; v < VALUES && frame >= window / 4; v++)
                NEAR(markers[v],
                     dm_points_positions(whole)[3 * (frame * POINTS + DM_KEYPOINT_COUNT) + v],
                     1e-4);
        }
        assert_true(mallinfo2().uordblks == allocated);
        dm_trial_frame(&trial, trial.frame_count - 1)[dm_trial_find(&trial, "LWrist")] =
            dm_hidden();
        dm_marker_stream_step(stream, dm_trial_frame(&trial, trial.frame_count - 1)->e, markers);
        assert_true(isfinite(markers[0]) && isnan(markers[VALUES - 1]));
        dm_marker_stream_free(stream);
        FAILS(dm_marker_stream_open(enhancer, trial.names.items, 5, 1.7, 70, &stream, error),
              "needs the keypoint");
        dm_marker_enhancer_free(enhancer);
        dm_points_free(whole);
    }
    dm_marker_enhancer *enhancer = random_enhancer(DM_TRANSFORMER, 40);
    FAILS(dm_marker_stream_open(enhancer, trial.names.items, trial.names.count, 1.7, 70,
                                &(dm_marker_stream *){NULL}, error),
          "needs later frames");
    dm_marker_enhancer_free(enhancer);
    dm_points_free(keypoints);
}

int main(void) {
    RUN(CASE(trials_of_any_lengths_give_together_what_they_give_alone),
        CASE(a_stream_gives_the_whole_trials_markers_and_allocates_nothing));
}

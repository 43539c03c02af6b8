#include <string.h>

#include "core/skeleton/builtin.h"
#include "datasets/synthetic.h"
#include "fitting/marker_set.h"
#include "fitting/tracking/follower.h"
#include "formats/markers/marker_file.h"
#include "formats/opensim/osim.h"
#include "tests/support/support.h"

static dm_skeleton skeleton;
static dm_motion motion;

/* Writes model.osim, and returns a walk of its laboratory markers or else its keypoints. */
static dm_trial make_walk(const char *set, double rate) {
    dm_trial trial;
    OK(set ? dm_marker_set_known(set, &skeleton, arena, error)
           : dm_builtin_skeleton(&skeleton, arena, error));
    OK(dm_osim_write(scratch_path("model.osim"), &skeleton, error));
    OK(dm_synthetic_motion(&skeleton, DM_WALK, 1.5, rate, dm_random_seed(1), &motion, arena,
                           error));
    OK(dm_motion_markers(&motion, &skeleton, "walk", &trial, arena, error));
    bool *worn = allocate((size_t)skeleton.marker_count, sizeof *worn);
    int *kept = allocate((size_t)skeleton.marker_count, sizeof *kept), count = 0;
    OK(dm_wearable_markers(&skeleton, worn, error));
    for (int m = 0; m < skeleton.marker_count; m++)
        if (set ? worn[m] : m < DM_KEYPOINT_COUNT)
            kept[count++] = m;
    dm_trial_keep(&trial, kept, count);
    return trial;
}

/* In degrees, of a knee and the pelvis's tilt. */
static double angle_error(const char *file) {
    const char *const names[] = {"knee_angle_r", "pelvis_tilt"};
    dm_table table = read_table(scratch_path(file));
    double squares = 0;
    for (int i = 0; i < 2 * motion.frame_count; i++)
        squares +=
            pow(table_at(&table, names[i % 2], motion.times[i / 2]) -
                    dm_motion_pose(&motion,
                                   i / 2)[dm_skeleton_find_coordinate(&skeleton, names[i % 2])] /
                        DM_DEGREE,
                2);
    return sqrt(squares / (2 * motion.frame_count));
}

TEST(an_unlabelled_c3d_with_z_up_is_labelled_live_and_offline) {
    dm_trial truth = make_walk("plug-in-gait", 100),
             cloud = make_cloud(&truth, 5, dm_random_seed(2));
    dm_mat3 to_y = dm_rotation_to_y_up(DM_UP_Z), to_z = dm_transpose(&to_y);
    dm_trial_rotate(&cloud, &to_z);
    OK(dm_marker_file_write(scratch_path("walk.c3d"), &cloud, 0, error));
    outcome live = run("track model.osim walk.c3d -o live");
    CONTAINS(live.err, "Z is taken to be up");
    CONTAINS(live.out, "time\tstate\tmarker_error\tvalid\tpelvis_tilt\t");
    CONTAINS(live.out, "\n1.49\t2\t");
    run_json("track model.osim walk.c3d -o offline --offline");
    for (int way = 0; way < 2; way++) {
        dm_trial labelled =
            read_trial(scratch_path(way ? "offline/markers/walk.trc" : "live/markers/walk.trc"));
        BELOW(1 - share_right(&labelled, &truth, 0, truth.frame_count), way ? 0.002 : 0.01);
        BELOW(angle_error(way ? "offline/ik/walk.mot" : "live/ik/walk.mot"), 0.3);
    }
    dm_trial labelled = read_trial(scratch_path("offline/markers/walk.c3d"));
    int before = 0, after = 0;
    for (int i = 0; i < cloud.names.count; i++)
        before += dm_trial_seen(&cloud, i);
    for (int i = 0; i < labelled.names.count; i++)
        after += dm_trial_seen(&labelled, i);
    assert_int_equal(after, before);
    dm_trial_rotate(&labelled, &to_y);
    BELOW(1 - share_right(&labelled, &truth, 0, truth.frame_count), 0.002);
    CONTAINS(run("track model.osim walk.c3d -o bad --units cm").err,
             "walk.c3d: read in cm, none of");
    assert_false(dm_is_folder(scratch_path("bad")));
}

TEST(a_stream_with_every_fault_is_tracked_to_its_end) {
    dm_trial trial = make_walk("plug-in-gait", 100);
    dm_buffer stream = {.arena = arena};
    dm_buffer_print(&stream, "1 2\nrate 100\n-0.01\n");
    for (int frame = 0; frame < trial.frame_count; frame++) {
        if (frame == 50 || frame == 51)
            continue;
        dm_buffer_print(&stream, "%s%g",
                        frame == 20   ? "\n0.05 1 2 3\n"
                        : frame == 30 ? "\n0.3 oops\n"
                                      : "\n",
                        trial.times[frame]);
        for (int i = 0; i < trial.names.count; i++) {
            const double *point = dm_trial_frame(&trial, frame)[i].e;
            dm_buffer_print(&stream, " %.3f %.3f %.3f", 1000 * point[0], -1000 * point[2],
                            1000 * point[1]);
        }
    }
    write_text("frames", stream.bytes);
    outcome done = run_fed("frames", "track model.osim - -o out --units mm --up z");
    json_t *summary;
    assert_int_equal(done.status, 0);
    CONTAINS(done.err, "standard input:1: a frame is its time");
    CONTAINS(done.err, "1 frames came late, 2 were dropped and 2 were malformed");
    CONTAINS(done.out, "\n-0.01\t0\tNaN\t");
    OK(dm_json_read(scratch_path("out/track.json"), &summary, arena, error));
    assert_true(number_at(summary, "frames") == trial.frame_count - 1 &&
                number_at(summary, "lost/0/end_s") == -0.01);
    assert_int_equal(read_table(scratch_path("out/ik/live.mot")).row_count, trial.frame_count - 1);
    assert_int_equal(read_trial(scratch_path("out/markers/live.trc")).frame_count,
                     trial.frame_count - 1);
    BELOW(angle_error("out/ik/live.mot"), 0.3);
    CONTAINS(run("track model.osim - -o none").err, "no frame came");
    assert_int_equal(run("track model.osim - -o none --offline").status, 2);
}

TEST(keypoints_go_through_the_live_enhancer_at_any_rate) {
    const double rates[] = {30, 60, 100, 240};
    for (int i = 0; i < DM_COUNT(rates); i++) {
        dm_trial trial = make_walk(NULL, rates[i]);
        OK(dm_marker_file_write(scratch_path("walk.trc"), &trial, 0, error));
        json_t *summary =
            run_json("track model.osim walk.trc -o out --height %g", dm_builtin_height(&skeleton));
        assert_string_equal(dm_json_get_string(summary, "enhancer", ""), "built-in-live");
        assert_true(number_at(summary, "frames_followed") == trial.frame_count);
        print_message("%g Hz: %.1f degrees\n", rates[i], angle_error("out/ik/walk.mot"));
        BELOW(angle_error("out/ik/walk.mot"), 6);
    }
    CONTAINS(run("track model.osim walk.trc -o out --enhancer built-in").err, "cannot stream");
    for (int m = 0; m < skeleton.marker_count; m++)
        skeleton.markers[m].name = text("lab%d", m);
    OK(dm_osim_write(scratch_path("lab.osim"), &skeleton, error));
    CONTAINS(run("track lab.osim walk.trc -o out").err, "none of the enhancer's markers");
}

int main(void) {
    RUN(CASE(an_unlabelled_c3d_with_z_up_is_labelled_live_and_offline),
        CASE(a_stream_with_every_fault_is_tracked_to_its_end),
        CASE(keypoints_go_through_the_live_enhancer_at_any_rate));
}

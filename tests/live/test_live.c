#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/matching.h"
#include "datasets/synthetic.h"
#include "fitting/marker_set.h"
#include "formats/markers/frame_lines.h"
#include "live/live.h"
#include "tests/support/support.h"

static double least_by_trying(const double *costs, int rows, int columns, unsigned taken) {
    double least = rows > 0 ? least_by_trying(costs + columns, rows - 1, columns, taken) : 0;
    for (int c = 0; c < columns && rows > 0; c++)
        if (!(taken >> c & 1))
            least = fmin(least, costs[c] + least_by_trying(costs + columns, rows - 1, columns,
                                                           taken | 1U << c));
    return least;
}

TEST(a_matching_is_the_cheapest_of_all) {
    dm_matching matching;
    OK(dm_matching_create(&matching, 6, 6, arena, error));
    for (int seed = 0; seed < 300; seed++) {
        dm_random random = dm_random_seed((uint64_t)seed);
        int rows = 1 + dm_random_below(&random, 6), columns = dm_random_below(&random, 7),
            choices[6], taken = 0;
        double sum = 0;
        for (int i = 0; i < rows * columns; i++)
            matching.costs[i] = round(dm_random_uniform(&random, -6, 3));
        dm_matching_solve(&matching, rows, columns, choices);
        for (int row = 0; row < rows; row++)
            if (choices[row] >= 0) {
                assert_false(taken >> choices[row] & 1);
                taken |= 1 << choices[row];
                sum += matching.costs[row * columns + choices[row]];
            }
        NEAR(sum, least_by_trying(matching.costs, rows, columns, 0), 1e-9);
    }
}

static dm_frame_clock clock_after(const char *times) {
    dm_frame_clock clock = dm_frame_clock_start(0);
    dm_names words = names_of(times);
    for (int i = 0; i < words.count; i++) {
        double time, before = clock.time;
        assert_true(dm_parse_number(words.items[i], &time));
        bool is_admitted = dm_frame_clock_admit(&clock, time);
        assert_true(is_admitted ? clock.time > before : clock.time == before);
    }
    return clock;
}

TEST(the_clock_counts_and_survives_each_fault) {
    const struct {
        const char *times;
        double frames, late, dropped, malformed, resets, last;
    } cases[] = {{"0 .1 .2 .3 .6 .7", 6, 0, 2, 0, 0, 0.7},
                 {"0 .1 .2 .4 .3 .4 .5", 5, 2, 1, 0, 0, 0.5},
                 {"0 .1 .2 1e6 nan 1e300 .3", 4, 0, 0, 3, 0, 0.3},
                 {"0 .1 .2 20 20.1 20.2", 5, 0, 198, 1, 0, 20.2},
                 {"0 .11 .19 .32 .4 .49", 6, 0, 0, 0, 0, 0.49},
                 {"5 5.1 5.2 0 .1 .2 .3 .4 .5 .6", 5, 5, 0, 0, 1, 5.9}};
    for (int i = 0; i < DM_COUNT(cases); i++) {
        dm_frame_clock clock = clock_after(cases[i].times);
        assert_string_equal(text("%g %g %g %g %g %.3f", clock.frames, clock.late, clock.dropped,
                                 clock.malformed, clock.resets, clock.time),
                            text("%g %g %g %g %g %.3f", cases[i].frames, cases[i].late,
                                 cases[i].dropped, cases[i].malformed, cases[i].resets,
                                 cases[i].last));
    }
}

/* A letter for each frame or malformed line, read a few bytes at a time. */
static const char *read_lines(dm_frame_lines *lines, const char *stream, int chunk) {
    const char *kinds = "", *end = stream + strlen(stream);
    *lines = (dm_frame_lines){.path = "in"};
    while (stream < end) {
        dm_line_kind kind;
        if (dm_frame_lines_take(lines, &stream, end - stream > chunk ? stream + chunk : end, &kind,
                                arena, error) != DM_OK)
            return error->message;
        kinds =
            kind == DM_LINE_NONE ? kinds : text("%s%c", kinds, kind == DM_LINE_FRAME ? 'f' : 'm');
    }
    return kinds;
}

TEST(lines_are_read_however_they_are_written_and_cut) {
    const char *clean = read_bytes(fixture_path("forms/stream.frames")).bytes;
    const char *forms[] = {
        clean,
        replace(clean, "\n", "\r\n"),
        replace(clean, "\n", " \r\r"),
        replace(clean, " ", "\t"),
        replace(clean, " ", ", "),
        replace(clean, " ", "   "),
        text("\xEF\xBB\xBF%s", replace(replace(clean, "names", "Names"), "nan", "NaN"))};
    dm_frame_lines lines;
    for (int i = 0; i < 3 * DM_COUNT(forms); i++) {
        assert_string_equal(read_lines(&lines, forms[i / 3], 1 + i % 3 * 20), "ff");
        assert_true(lines.count == 3 && lines.names.count == 2 && lines.rate == 100 &&
                    lines.time == 0.01);
        assert_int_equal(dm_names_find(&lines.names, "RASI"), 1);
        assert_true(lines.plates && lines.plates->force.e[1] == 700 &&
                    !dm_is_seen(lines.points[1]) && lines.points[2].e[2] == 2);
    }
    assert_string_equal(
        read_lines(&lines, "0\n1 2\n2 1 2 3x\n3,1,,3,4\nnan 1 2 3\nrate 5\n4 1 2 3\n", 99),
        "fmmmmmf");
    assert_string_equal(read_lines(&lines, "0\r\n\r\n1 2\r\n", 1), "fm");
    CONTAINS(error->message, "in:3: a frame is its time");
    CONTAINS(read_lines(&lines, "plates two\n", 99), "in:1: \"plates\" is not a setting");
    char *endless = allocate(DM_LONGEST_FRAME_LINE + 99, 1);
    memset(endless, '1', DM_LONGEST_FRAME_LINE + 9);
    memcpy(endless + DM_LONGEST_FRAME_LINE + 9, "\n0\n", 4);
    assert_string_equal(read_lines(&lines, endless, 5000), "mf");
}

typedef struct {
    dm_skeleton skeleton;
    dm_ik_goals goals;
    dm_motion motion;
    dm_trial trial;
    dm_live live;
} scene;

/* With only the markers that are worn. */
static scene *make_scene(dm_movement movement, double seconds, double rate, uint64_t seed) {
    scene *s = allocate(1, sizeof *s);
    OK(dm_marker_set_known("plug-in-gait", &s->skeleton, arena, error));
    bool *worn = allocate((size_t)s->skeleton.marker_count, sizeof *worn);
    int count = 0;
    OK(dm_wearable_markers(&s->skeleton, worn, error));
    for (int m = 0; m < s->skeleton.marker_count; m++)
        if (worn[m])
            s->skeleton.markers[count++] = s->skeleton.markers[m];
    s->skeleton.marker_count = count;
    OK(dm_ik_goals_create(&s->goals, &s->skeleton, arena, error));
    OK(dm_synthetic_motion(&s->skeleton, movement, seconds, rate, dm_random_seed(seed), &s->motion,
                           arena, error));
    OK(dm_motion_markers(&s->motion, &s->skeleton, "made-up", &s->trial, arena, error));
    return s;
}

static void open_scene(scene *s, dm_live_setup setup) {
    setup.skeleton = &s->skeleton;
    setup.goals = &s->goals;
    OK(dm_live_create(&s->live, &setup, arena, error));
}

static double result(const scene *s, dm_tracked part, const char *name) {
    return s->live.parts[part].values[dm_names_find(&s->live.parts[part].names, name)];
}

/* A swing of the hip, at each rate and with the widest band that can be asked for. */
TEST(the_filter_follows_a_sine_without_ringing_or_much_delay) {
    const double rates[] = {60, 100, 240}, hertz[] = {1, 2, 8}, size = 0.05;
    for (int i = 0; i < 9; i++) {
        scene *s = make_scene(DM_WALK, 2, rates[i / 3], 1);
        int hip = dm_skeleton_find_coordinate(&s->skeleton, "hip_flexion_r");
        double turn = 2 * DM_PI * hertz[i % 3], along = 0, across = 0;
        for (int frame = 0; frame < s->motion.frame_count; frame++)
            for (int c = 0; c < s->motion.coordinate_count; c++)
                dm_motion_pose(&s->motion, frame)[c] =
                    c == hip ? size * sin(turn * s->motion.times[frame]) : s->motion.poses[c];
        OK(dm_motion_markers(&s->motion, &s->skeleton, "sine", &s->trial, arena, error));
        open_scene(s, (dm_live_setup){.names = s->trial.names, .bandwidth = i % 3 ? 0 : 100});
        for (int frame = 0; frame < 2 * s->motion.rate; frame++) {
            double time = frame / s->motion.rate,
                   weight = time >= 1 ? -2 / (s->motion.rate * size * turn * turn) : 0;
            dm_live_step(&s->live, time, dm_trial_frame(&s->trial, frame), s->trial.names.count,
                         NULL);
            along +=
                weight * result(s, DM_TRACKED_ACCELERATIONS, "hip_flexion_r") * sin(turn * time);
            across -=
                weight * result(s, DM_TRACKED_ACCELERATIONS, "hip_flexion_r") * cos(turn * time);
            BELOW((time > 0.5) *
                      (result(s, DM_TRACKED_POSE, "hip_flexion_r") - size * sin(turn * time)),
                  (i % 3 == 2 ? 0.3 : 0.01) * size);
        }
        if (i % 3 < 2)
            NEAR(hypot(along, across), 1, s->motion.rate < 100 ? 0.15 : 0.06);
        if (s->motion.rate >= 100)
            BELOW(atan2(across, along) / turn, 0.01);
    }
}

TEST(a_cloud_is_labelled_found_again_after_a_blackout_and_nothing_is_allocated) {
    for (uint64_t seed = 0; seed < 3; seed++) {
        scene *s = make_scene((dm_movement)seed, 3, 100, seed);
        dm_random random = dm_random_seed(seed);
        dm_mat3 any_way_up = dm_random_rotation(&random);
        dm_trial_rotate(&s->trial, &any_way_up);
        dm_trial cloud = make_cloud(&s->trial, 5, random), labelled;
        dm_applied plate = {{{0, 500, 0}}, {{0}}, {{0}}};
        OK(dm_trial_create(&labelled, "", &s->trial.names, cloud.frame_count, 100, arena, error));
        open_scene(s, (dm_live_setup){.plate_count = 1});
        size_t allocated = 0;
        for (int frame = 0; frame < cloud.frame_count; frame++) {
            bool is_dark = frame >= 100 && frame < 200;
            dm_tracker_state hold =
                dm_live_step(&s->live, cloud.times[frame], dm_trial_frame(&cloud, frame),
                             is_dark ? 4 : cloud.names.count, &plate);
            memcpy(dm_trial_frame(&labelled, frame), s->live.parts[DM_TRACKED_MARKERS].values,
                   (size_t)labelled.names.count * sizeof(dm_vec3));
            allocated = frame == 0 ? mallinfo2().uordblks : allocated;
            assert_true(mallinfo2().uordblks == allocated);
            assert_true(!is_dark || hold == (frame < 109 ? DM_TRACKER_COASTING : DM_TRACKER_LOST) ||
                        abs(frame - 109) < 2);
            assert_true(isnan(result(s, DM_TRACKED_MOMENTS, "knee_angle_r_moment")) ==
                        (hold == DM_TRACKER_LOST));
        }
        BELOW(1 - share_right(&labelled, &s->trial, 0, 100), 0.02);
        BELOW(1 - share_right(&labelled, &s->trial, 230, 300), 0.01);
    }
}

TEST(wild_points_and_plates_do_no_lasting_harm) {
    const double wild[] = {NAN, INFINITY, 1e300, -1e4, 0, 30};
    scene *s = make_scene(DM_WALK, 3, 100, 1);
    dm_random random = dm_random_seed(1);
    open_scene(s, (dm_live_setup){.names = s->trial.names, .plate_count = 1});
    for (int frame = 0; frame < 300; frame++) {
        dm_vec3 *points = dm_trial_frame(&s->trial, frame);
        dm_applied plate = {{{0}}, {{0}}, {{0}}};
        for (int i = 0; i < 20 && frame < 150 && frame % 7 == 0; i++)
            points[dm_random_below(&random, s->trial.names.count)].e[i % 3] = plate.force.e[i % 3] =
                wild[frame % DM_COUNT(wild)];
        dm_live_step(&s->live, s->trial.times[frame], points, s->trial.names.count, &plate);
    }
    NEAR(result(s, DM_TRACKED_POSE, "knee_angle_r"),
         dm_motion_pose(&s->motion, 299)[dm_skeleton_find_coordinate(&s->skeleton, "knee_angle_r")],
         0.01);
    assert_true(isfinite(result(s, DM_TRACKED_MOMENTS, "knee_angle_r_moment")));
    assert_int_equal(dm_live_step(&s->live, 4, dm_trial_frame(&s->trial, 0), 3, NULL),
                     DM_TRACKER_SKIPPED);
    assert_true(result(s, DM_TRACKED_COUNTS, "malformed") == 1);
}

/* The subject stands still, so the plates' shares are known. */
TEST(plates_go_to_the_feet_over_them_and_too_little_support_is_not_valid) {
    scene *s = make_scene(DM_SQUAT, 1, 100, 1);
    open_scene(s, (dm_live_setup){.names = s->trial.names, .plate_count = 2});
    const dm_vec3 *points = dm_trial_frame(&s->trial, 0);
    double weight = dm_skeleton_mass(&s->skeleton) * DM_GRAVITY;
    dm_vec3 under[2];
    for (int side = 0; side < 2; side++)
        under[side] = dm_midpoint(points[dm_trial_find(&s->trial, side ? "LTOE" : "RTOE")],
                                  points[dm_trial_find(&s->trial, side ? "LHEE" : "RHEE")]);
    const struct {
        dm_applied plates[2];
        double right, valid;
    } stages[] = {
        {{{.force = {{0, 0.7 * weight}}, .point = under[0]},
          {.force = {{0, 0.3 * weight}}, .point = under[1]}},
         0.7,
         1},
        {{{.force = {{0, 0.7 * weight}}, .point = under[1]},
          {.force = {{0, 0.3 * weight}}, .point = under[0]}},
         0.3,
         1},
        {{{.force = {{0, 0.5 * weight}}, .point = under[0]}, {.point = dm_hidden()}}, 0.5, 0},
        {{{.force = {{0, weight}},
           .point = dm_add_times(under[0], 0.48, dm_sub(under[1], under[0]))}},
         1,
         0},
        {{{.force = {{0, weight}}, .point = under[0]}, {.force = dm_hidden()}}, 1, 0}};
    for (int i = 0; i < DM_COUNT(stages); i++) {
        for (int frame = 0; frame < 50; frame++)
            dm_live_step(&s->live, (50 * i + frame) / 100.0, points, s->trial.names.count,
                         stages[i].plates);
        NEAR(result(s, DM_TRACKED_GROUND_FORCES, "ground_force_r_vy") / weight, stages[i].right,
             1e-9);
        assert_true(result(s, DM_TRACKED_STATUS, "valid") == stages[i].valid);
        BELOW(stages[i].valid * result(s, DM_TRACKED_MOMENTS, "pelvis_ty_force"), 0.5);
    }
}

int main(void) {
    RUN(CASE(a_matching_is_the_cheapest_of_all), CASE(the_clock_counts_and_survives_each_fault),
        CASE(lines_are_read_however_they_are_written_and_cut),
        CASE(the_filter_follows_a_sine_without_ringing_or_much_delay),
        CASE(a_cloud_is_labelled_found_again_after_a_blackout_and_nothing_is_allocated),
        CASE(wild_points_and_plates_do_no_lasting_harm),
        CASE(plates_go_to_the_feet_over_them_and_too_little_support_is_not_valid));
}

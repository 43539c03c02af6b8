#include "core/base/linalg.h"
#include "core/skeleton/scaling.h"
#include "synth/detector.h"
#include "synth/variants.h"
#include "tests/support/support.h"

static dm_point_set points;
static dm_subject subject;

static dm_pair variant(dm_variety variety, double window, uint64_t seed) {
    dm_recipe recipe = dm_recipe_default();
    dm_varier varier = {.points = &points, .recipe = &recipe};
    dm_pair pair;
    recipe.variety = variety;
    recipe.window = window;
    recipe.overlap = 1; /* so that it starts where it is told to */
    OK(dm_population_create(&varier.population, error));
    OK(dm_pair_create(&pair, &points, dm_recipe_frames(&recipe), arena, error));
    OK(dm_variant_make(&varier, &subject, subject.clips, 0.5, dm_random_seed(seed), &pair, error));
    return pair;
}

static void begin(double seconds) {
    OK(dm_point_set_standard(&points, arena, error));
    OK(dm_subject_read(made_up_corpus("corpus", 1, seconds), "made-up/s0", &subject, arena, error));
}

TEST(a_variant_is_its_clip_or_the_mirror_image) {
    dm_recipe recipe = dm_recipe_default();
    dm_pair whole;
    begin(3);
    OK(dm_pair_from_subject(&points, &subject, subject.clips, &recipe, &whole, arena, error));
    dm_pair same = variant((dm_variety){.count = 1, .warp = 1}, 1, 0),
            mirrored = variant((dm_variety){.count = 1, .warp = 1, .mirror = 1}, 1, 0);
    for (int frame = 0; frame < 60; frame++)
        for (int i = 0; i < DM_KEYPOINT_COUNT; i++) {
            dm_vec3 expected = dm_pair_point(&whole, 30 + frame, i);
            BELOW(dm_distance(dm_pair_point(&same, frame, i), expected), 2e-4);
            BELOW(dm_distance(dm_pair_point(&mirrored, frame, points.twins[i]),
                              dm_stretch(dm_vec(1, 1, -1), expected)),
                  0.012);
        }
}

static double travel(const dm_pair *pair) {
    return fabs(dm_pair_point(pair, 59, points.mid_hip).e[0] -
                dm_pair_point(pair, 0, points.mid_hip).e[0]) +
           fabs(dm_pair_point(pair, 59, points.mid_hip).e[2] -
                dm_pair_point(pair, 0, points.mid_hip).e[2]);
}

TEST(warping_changes_the_speed_and_a_child_takes_shorter_steps) {
    double slowest = 1, fastest = 1;
    begin(3);
    dm_pair same = variant((dm_variety){.count = 1, .warp = 1}, 1, 0);
    for (uint64_t seed = 0; seed < 30; seed++) {
        dm_pair warped = variant((dm_variety){.count = 1, .warp = 1.5}, 1, seed),
                child = variant((dm_variety){.count = 1, .warp = 1, .bodies = 1, .children = 1}, 1,
                                seed);
        slowest = fmin(slowest, travel(&warped) / travel(&same));
        fastest = fmax(fastest, travel(&warped) / travel(&same));
        NEAR(child.person.height, 1.25, 0.25);
        NEAR(travel(&child) / travel(&same), child.person.height / same.person.height, 0.15);
    }
    NEAR(slowest, 1 / 1.5, 0.07);
    NEAR(fastest, 1.5, 0.15);
}

/* The survey's men are 1.756 m tall, and its women 1.628 m; each varies by 0.066 m. */
static double shank(const dm_pair *pair, int frame) {
    return dm_distance(dm_pair_point(pair, frame, dm_names_find(&points.keypoints, "RKnee")),
                       dm_pair_point(pair, frame, dm_names_find(&points.keypoints, "RAnkle")));
}

TEST(a_remix_is_another_smooth_movement_of_the_same_body) {
    int backwards = 0;
    begin(4);
    dm_pair same = variant((dm_variety){.count = 1, .warp = 1}, 1, 0);
    dm_vec3 start = dm_pair_point(&same, 0, points.mid_hip),
            end = dm_pair_point(&same, 59, points.mid_hip);
    for (uint64_t seed = 0; seed < 30; seed++) {
        dm_pair mixed = variant((dm_variety){.count = 1, .warp = 1, .remix = 1}, 1, seed);
        bool reversed = dm_distance(dm_pair_point(&mixed, 0, points.mid_hip), end) < 0.03;
        double furthest = 0;
        backwards += reversed;
        BELOW(dm_distance(dm_pair_point(&mixed, 59, points.mid_hip), reversed ? start : end), 0.03);
        for (int frame = 1; frame < 60; frame++) {
            NEAR(shank(&mixed, frame), shank(&same, 0), 0.01);
            for (int i = 0; i < DM_KEYPOINT_COUNT; i++) {
                dm_vec3 at = dm_pair_point(&mixed, frame, i);
                BELOW(dm_distance(at, dm_pair_point(&mixed, frame - 1, i)), 0.15);
                furthest =
                    fmax(furthest,
                         dm_distance(at, dm_pair_point(&same, reversed ? 59 - frame : frame, i)));
            }
        }
        assert_true(furthest > 0.05);
    }
    NEAR(backwards, 15, 8);
}

TEST(drawn_bodies_have_the_surveys_heights_and_fit_them) {
    enum { DRAWS = 2000 };
    dm_population population;
    dm_skeleton generic, scaled;
    dm_random random = dm_random_seed(1);
    double sum = 0, squares = 0, ratio = 0;
    OK(dm_population_create(&population, error));
    OK(dm_builtin_skeleton(&generic, arena, error));
    OK(dm_skeleton_copy(&generic, &scaled, arena, error));
    dm_vec3 *scales = allocate((size_t)generic.body_count, sizeof *scales);
    for (int i = 0; i < DRAWS; i++) {
        dm_person person = dm_population_draw(&population, &generic, false, &random, scales);
        dm_skeleton_scale(&generic, scales, &scaled);
        sum += person.height / DRAWS;
        squares += person.height * person.height / DRAWS;
        ratio += dm_builtin_height(&scaled) / person.height / DRAWS;
    }
    NEAR(sum, 1.692, 0.006);
    NEAR(sqrt(squares - sum * sum), hypot(0.066, 0.064), 0.005);
    NEAR(ratio, 1, 0.02);
}

/* In real video a shank's length varies by 7 to 37 mm, and 0.86 to 0.99 of it lasts a frame. */
TEST(a_detectors_errors_last_and_its_gaps_have_their_share) {
    enum { DRAWS = 60, FRAMES = 240 };
    double spread = 0, memories[DRAWS], hidden = 0;
    dm_pair noisy;
    begin(5);
    dm_pair clean = variant((dm_variety){.count = 1, .warp = 1, .video = 1}, 4, 0);
    int knee = points.knees[0], ankle = dm_names_find(&points.keypoints, "RAnkle");
    OK(dm_pair_create(&noisy, &points, FRAMES, arena, error));
    for (uint64_t seed = 0; seed < DRAWS; seed++) {
        dm_random random = dm_random_seed(seed);
        dm_transform none = dm_no_transform();
        double squares = 0, products = 0, before = 0;
        dm_pair_move(&clean, &none, &noisy);
        dm_detector_add_errors(&noisy, 60, &random);
        for (int frame = 0; frame < FRAMES; frame++) {
            double miss = dm_distance(dm_pair_point(&noisy, frame, knee),
                                      dm_pair_point(&noisy, frame, ankle)) -
                          dm_distance(dm_pair_point(&clean, frame, knee),
                                      dm_pair_point(&clean, frame, ankle));
            squares += miss * miss;
            products += miss * before;
            before = miss;
        }
        spread += sqrt(squares / FRAMES) / DRAWS;
        memories[seed] = products / squares;
        dm_detector_hide_runs(&noisy, 0.1, 30, &random);
        for (int i = 0; i < FRAMES * DM_KEYPOINT_COUNT; i++)
            hidden += isnan(noisy.keypoints[3 * (size_t)i])
                          ? 1.0 / (DRAWS * FRAMES * DM_KEYPOINT_COUNT)
                          : 0;
    }
    NEAR(spread, 0.022, 0.015);
    NEAR(dm_quantile(memories, DRAWS, 0.5), 0.925, 0.065);
    NEAR(hidden, 0.1, 0.006);
}

TEST(varied_shards_are_the_same_on_any_threads) {
    made_up_corpus("corpus", 3, 2);
    json_t *index =
        run_json("synth corpus -o one --preset video --variants 5 --shard-windows 7 --threads 1");
    run_json("synth corpus -o three --preset video --variants 5 --shard-windows 7 --threads 3");
    assert_true(expect_same_folders("one", "three") > 6);
    assert_true(number_at(index, "windows/train") == 3 * 2 * 5 && number_at(index, "frames") == 90);
    CONTAINS(run("synth corpus -o bad --mirror 0.5").err, "only with --variants");
    CONTAINS(run("synth corpus -o bad --preset film").err, "choose paper or video");
}

int main(void) {
    RUN(CASE(a_variant_is_its_clip_or_the_mirror_image),
        CASE(warping_changes_the_speed_and_a_child_takes_shorter_steps),
        CASE(a_remix_is_another_smooth_movement_of_the_same_body),
        CASE(drawn_bodies_have_the_surveys_heights_and_fit_them),
        CASE(a_detectors_errors_last_and_its_gaps_have_their_share),
        CASE(varied_shards_are_the_same_on_any_threads));
}

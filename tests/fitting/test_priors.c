/* What keeps a calibration anatomical where the markers leave it open. */
#include "datasets/synthetic.h"
#include "fitting/fit.h"
#include "fitting/marker_set.h"
#include "fitting/scaling/anthropometry.h"
#include "tests/support/support.h"

static dm_skeleton person_in(const char *set) {
    dm_skeleton generic, skeleton;
    OK(dm_marker_set_known(set, &generic, arena, error));
    OK(dm_synthetic_person(&generic, dm_random_seed(5), &skeleton, &(dm_person){0}, arena, error));
    return skeleton;
}

static dm_vec3 *place_of(dm_skeleton *skeleton, const char *marker) {
    return &skeleton->markers[dm_skeleton_find_marker(skeleton, marker)].location;
}

static void record(dm_recordings *recordings, const dm_skeleton *skeleton, const dm_motion *motion,
                   double noise) {
    dm_trial trial;
    dm_random random = dm_random_seed((uint64_t)recordings->count);
    OK(dm_motion_markers(motion, skeleton, "a.trc", &trial, arena, error));
    for (int i = 0; i < 3 * trial.frame_count * trial.names.count; i++)
        trial.positions[i / 3].e[i % 3] += noise * dm_random_normal(&random);
    OK(dm_recordings_add(recordings, &trial, arena, error));
}

static dm_motion movement(const dm_skeleton *skeleton, dm_movement kind) {
    dm_motion motion;
    OK(dm_synthetic_motion(skeleton, kind, 2.5, 30, dm_random_seed(6), &motion, arena, error));
    return motion;
}

static dm_fit fit_of(dm_recordings *recordings) {
    dm_fit fit;
    OK(dm_fit_subject(recordings, &(dm_fit_options){0}, &fit, &(dm_names){0}, arena, error));
    return fit;
}

/* In the first frame of the first trial. */
static double degrees_off(const dm_fit *fit, const dm_motion *truth, const char *coordinate) {
    int c = dm_skeleton_find_coordinate(&fit->skeleton, coordinate);
    return fabs(fit->results->motion.poses[c] - truth->poses[c]) / DM_DEGREE;
}

static dm_vec3 joint_centre(const dm_skeleton *skeleton, const double *pose, const char *body) {
    dm_kinematics kinematics;
    OK(dm_kinematics_create(skeleton, &kinematics, arena, error));
    dm_kinematics_update(skeleton, pose, &kinematics);
    return kinematics.world_from_body[dm_skeleton_find_body(skeleton, body)].origin;
}

TEST(the_survey_gives_its_published_means_and_narrows_with_what_is_known) {
    dm_build men, women, anyone, tall;
    OK(dm_build_of((dm_person){.sex = DM_MALE}, &men, error));
    OK(dm_build_of((dm_person){.sex = DM_FEMALE}, &women, error));
    OK(dm_build_of((dm_person){0}, &anyone, error));
    OK(dm_build_of((dm_person){1.95, 90, DM_MALE}, &tall, error));
    NEAR(exp(men.mean[DM_STATURE]), 1.756, 0.003); /* Gordon et al. (2014) */
    NEAR(exp(women.mean[DM_STATURE]), 1.628, 0.003);
    NEAR(exp(tall.mean[DM_STATURE]), 1.95, 0.02);
    assert_true(tall.mean[DM_THIGH_LENGTH] > men.mean[DM_THIGH_LENGTH] + 0.08);
    const dm_dimension shank = DM_SHANK_LENGTH;
    assert_true(tall.covariance[shank][shank] < 0.5 * men.covariance[shank][shank] &&
                men.covariance[shank][shank] < anyone.covariance[shank][shank]);
}

TEST(the_motion_shows_joint_centres_and_axes_that_misplaced_markers_hide) {
    dm_skeleton truth = person_in("rehazenter");
    dm_names pelvis = names_of("R_IAS L_IAS R_IPS L_IPS");
    for (int i = 0; i < pelvis.count; i++)
        place_of(&truth, pelvis.items[i])->e[0] += 0.025;
    place_of(&truth, "R_FLE")->e[0] += 0.015; /* these two would twist the thigh by 15 degrees */
    place_of(&truth, "R_FME")->e[0] -= 0.015;
    dm_recordings recordings = {0};
    dm_motion motions[DM_MOVEMENT_COUNT];
    for (int i = 0; i < DM_MOVEMENT_COUNT; i++) {
        motions[i] = movement(&truth, (dm_movement)i);
        record(&recordings, &truth, &motions[i], 0.001);
    }
    dm_fit fit = fit_of(&recordings);
    BELOW(dm_distance(joint_centre(&fit.skeleton, fit.results->motion.poses, "femur_r"),
                      joint_centre(&truth, motions->poses, "femur_r")),
          0.005);
    BELOW(degrees_off(&fit, motions, "hip_rotation_r"), 2);
}

TEST(a_static_trial_levels_feet_that_a_high_heel_marker_would_tilt) {
    dm_skeleton truth = person_in("plug-in-gait");
    place_of(&truth, "RHEE")->e[1] += 0.03;
    dm_motion walk = movement(&truth, DM_WALK), standing;
    OK(dm_motion_create(&standing, &truth, 10, 30, arena, error));
    double off[2];
    for (int with = 0; with < 2; with++) {
        dm_recordings recordings = {0};
        record(&recordings, &truth, &walk, 0.004);
        if (with)
            record(&recordings, &truth, &standing, 0.001);
        dm_fit fit = fit_of(&recordings);
        assert_true(fit.calibration.is_static[with] == with);
        int ankle = dm_skeleton_find_coordinate(&truth, "ankle_angle_r");
        off[with] = 0;
        for (int f = 0; f < walk.frame_count; f++)
            off[with] +=
                dm_motion_pose(&fit.results->motion, f)[ankle] - dm_motion_pose(&walk, f)[ankle];
    }
    BELOW(off[1], 0.7 * fabs(off[0]));
}

TEST(legs_alone_fit_and_a_side_without_markers_follows_its_twin) {
    dm_skeleton truth = person_in("rehazenter");
    int kept = 0, torso = dm_skeleton_find_body(&truth, "torso"),
        right = dm_skeleton_find_body(&truth, "femur_r"),
        left = dm_skeleton_find_body(&truth, "femur_l");
    for (int m = 0; m < truth.marker_count; m++)
        if (!dm_skeleton_descends(&truth, truth.markers[m].body, torso) &&
            !dm_skeleton_descends(&truth, truth.markers[m].body, left))
            truth.markers[kept++] = truth.markers[m];
    truth.marker_count = kept;
    dm_recordings recordings = {0};
    dm_motion walk = movement(&truth, DM_WALK);
    record(&recordings, &truth, &walk, 0.001);
    dm_fit fit = fit_of(&recordings);
    BELOW(degrees_off(&fit, &walk, "knee_angle_r"), 1.5);
    NEAR(fit.skeleton.bodies[right].scale.e[1], truth.bodies[right].scale.e[1], 0.015);
    NEAR(fit.skeleton.bodies[left].scale.e[1], fit.skeleton.bodies[right].scale.e[1], 0.01);
}

int main(void) {
    RUN(CASE(the_survey_gives_its_published_means_and_narrows_with_what_is_known),
        CASE(the_motion_shows_joint_centres_and_axes_that_misplaced_markers_hide),
        CASE(a_static_trial_levels_feet_that_a_high_heel_marker_would_tilt),
        CASE(legs_alone_fit_and_a_side_without_markers_follows_its_twin));
}

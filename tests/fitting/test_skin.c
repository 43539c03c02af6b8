/* The planar experiment of Suzuki et al. (2018), with the links of their table 1. Their gait and
 * their subjects' coefficients are published only as figures, so those are made up here. */
#include "core/skeleton/trajectory.h"
#include "fitting/fit_skin.h"
#include "tests/support/support.h"

enum { LINKS = 7, ROOT_COORDINATES = 3, HARMONICS = 4, RATE = 100 };
static const double PERIOD = 1.137;

static dm_skeleton seven_links(void) {
    const struct {
        const char *name;
        double mass, inertia, joint;
        dm_vec3 centre, markers[2];
    } links[] = {
        {"hat", 40.548, 1.09933, 0, {{0, 0.204}}, {{{-0.06, 0.52}}, {{0.1, 0.3}}}},
        {"thigh", 6.882, 0.09485, 0, {{0, -0.2}}, {{{-0.01, -0.02}}, {{0.005, -0.4}}}},
        {"shank", 3.162, 0.03001, -0.42, {{0, -0.154}}, {{{-0.005, -0.04}}, {{-0.01, -0.37}}}},
        {"foot", 0.682, 0.00014, -0.379, {{0.04, -0.03}}, {{{-0.05, -0.05}}, {{0.11, -0.05}}}}};
    dm_skeleton s = {.name = "seven links",
                     .gravity = dm_vec(0, -DM_GRAVITY, 0),
                     .body_count = 1 + LINKS,
                     .bodies = allocate(1 + LINKS, sizeof(dm_body)),
                     .coordinates = allocate(LINKS + 2, sizeof(dm_coordinate))};
    s.bodies[0] = dm_ground();
    for (int b = 1; b <= LINKS; b++) {
        int kind = b == 1 ? 0 : 1 + (b - 2) % 3;
        const char *name = text("%s_%d", links[kind].name, b);
        dm_body *body = &s.bodies[b];
        *body = (dm_body){name,
                          kind == 1 ? 1 : b - 1,
                          dm_joint_welded(name),
                          links[kind].mass,
                          links[kind].centre,
                          {links[kind].inertia, links[kind].inertia, links[kind].inertia},
                          {0},
                          dm_vec(1, 1, 1)};
        body->joint.parent_from_inner.origin.e[1] = links[kind].joint;
        for (int axis = 2; axis < (b == 1 ? 5 : 3); axis++) {
            body->joint.axes[axis] =
                dm_joint_axis_direct(s.coordinate_count, dm_unit_axis(axis % 3));
            s.coordinates[s.coordinate_count++] =
                (dm_coordinate){.name = text("%s_%d", name, axis),
                                .body = b,
                                .type = axis == 2 ? DM_ROTATIONAL : DM_TRANSLATIONAL,
                                .minimum = -2,
                                .maximum = 2};
        }
        for (int m = 0; m < 2; m++)
            OK(dm_skeleton_set_marker(&s,
                                      (dm_marker){.name = text("%s_%d", name, m),
                                                  .body = b,
                                                  .location = links[kind].markers[m],
                                                  .weight = 1},
                                      arena, error));
    }
    return s;
}

static double bump(double phase, double centre, double sharpness) {
    return exp(sharpness * (cos(phase - centre) - 1));
}

static dm_motion gait(const dm_skeleton *skeleton, double (*phase_at)(double)) {
    dm_motion motion;
    OK(dm_motion_create(&motion, skeleton, (int)(3 * PERIOD * RATE), RATE, arena, error));
    for (int frame = 0; frame < motion.frame_count; frame++) {
        double *pose = dm_motion_pose(&motion, frame), phase = phase_at(motion.times[frame]);
        *pose++ = 0.03 * sin(2 * phase) - 0.05;
        *pose++ = 0.22 * phase + 0.01 * sin(2 * phase);
        *pose++ = 0.84 - 0.02 * cos(2 * phase);
        for (int side = 0; side < 2; side++) {
            double own = phase + side * DM_PI;
            *pose++ = 0.15 + 0.35 * cos(own) - 0.05 * cos(2 * own);
            *pose++ = -0.05 - 0.3 * bump(own, 0.9, 4) - bump(own, 4.5, 2.5);
            *pose++ = 0.2 * bump(own, 2.7, 3) - 0.35 * bump(own, 3.9, 6);
        }
    }
    return motion;
}

static double steady(double time) {
    return 2 * DM_PI * time / PERIOD;
}

static double drifting(double time) {
    return steady(time) + 0.5 * sin(1.3 * time);
}

static double once(double time) {
    return steady(time) / 3;
}

/* Equation 30, with some 4 mm in the first harmonic. */
static dm_trial skin_markers(const dm_skeleton *skeleton, const dm_motion *motion,
                             dm_random random) {
    dm_trial trial;
    dm_kinematics kinematics;
    OK(dm_motion_markers(motion, skeleton, "planar", &trial, arena, error));
    OK(dm_kinematics_create(skeleton, &kinematics, arena, error));
    for (int frame = 0; frame < motion->frame_count; frame++) {
        dm_random same = random;
        dm_kinematics_update(skeleton, dm_motion_pose(motion, frame), &kinematics);
        for (int m = 0; m < skeleton->marker_count; m++) {
            dm_marker marker = skeleton->markers[m];
            for (int k = 1; k <= HARMONICS; k++)
                for (int i = 0; i < 4; i++)
                    marker.location.e[i % 2] +=
                        0.004 / k * dm_random_normal(&same) *
                        (i < 2 ? cos : sin)(k * steady(motion->times[frame]));
            dm_trial_frame(&trial, frame)[m] = dm_kinematics_marker(&kinematics, &marker);
        }
    }
    return trial;
}

/* Adds the squared errors of the angles, and of the joint moments under the truth's ground forces.
 */
static void add_errors(const dm_skeleton *skeleton, const dm_motion *found, const dm_motion *truth,
                       double squares[2]) {
    dm_trajectory movements[2];
    dm_dynamics dynamics;
    double moments[2][LINKS + 2];
    OK(dm_dynamics_create(skeleton, &dynamics, arena, error));
    for (int i = 0; i < 2; i++)
        OK(dm_trajectory_create(&movements[i], skeleton, i ? found : truth, "", (dm_filter){0},
                                arena, error));
    for (int frame = 10; frame < truth->frame_count - 10; frame++) {
        int foot = sin(steady(truth->times[frame])) > 0 ? 4 : 7;
        dm_wrench ground = {0};
        for (int i = 0; i < 2; i++) {
            dm_dynamics_update(skeleton, dm_trajectory_state(&movements[i], frame), &dynamics);
            dm_dynamics_solve(skeleton, &dynamics, NULL);
            ground = i ? ground : dynamics.transmitted[1];
            dm_dynamics_apply(&dynamics, foot, ground);
            dm_dynamics_solve(skeleton, &dynamics, moments[i]);
        }
        for (int c = 0; c < LINKS + 2; c++)
            if (skeleton->coordinates[c].type == DM_ROTATIONAL) {
                double share = 1.0 / (truth->frame_count - 20);
                squares[0] +=
                    share / LINKS *
                    pow((dm_motion_pose(found, frame)[c] - dm_motion_pose(truth, frame)[c]) /
                            DM_DEGREE,
                        2);
                squares[1] += share / (LINKS - 1) * (c >= ROOT_COORDINATES) *
                              pow(moments[1][c] - moments[0][c], 2);
            }
    }
}

TEST(the_planar_walkers_errors_fall_tenfold_for_each_of_seven_subjects) {
    for (uint64_t subject = 0; subject < 7; subject++) {
        dm_fit fit = {.skeleton = seven_links(),
                      .observations = &(dm_observation){0},
                      .results = &(dm_ik_result){0},
                      .calibration.is_static = &(bool){false}};
        dm_motion truth = gait(&fit.skeleton, steady);
        dm_trial trial = skin_markers(&fit.skeleton, &truth, dm_random_seed(subject));
        dm_recordings one = {.count = 1, .trials = &trial};
        double naive[2] = {0}, ours[2] = {0};
        fit.recordings = &one;
        OK(dm_ik_goals_create(&fit.goals, &fit.skeleton, arena, error));
        OK(dm_observe(&fit.skeleton, &trial, fit.observations, arena, error));
        OK(dm_ik_track(&fit.skeleton, &fit.goals, fit.observations, fit.results, arena, error));
        add_errors(&fit.skeleton, &fit.results->motion, &truth, naive);
        OK(dm_fit_skin(&fit, &one, HARMONICS, NULL, &(dm_names){0}, arena, error));
        add_errors(&fit.skeleton, &fit.results->motion, &truth, ours);
        print_message("angles %.2f to %.4f degrees, moments %.2f to %.4f N m\n", sqrt(naive[0]),
                      sqrt(ours[0]), sqrt(naive[1]), sqrt(ours[1]));
        BELOW(sqrt(ours[0] / naive[0]), 0.1);
        BELOW(sqrt(ours[1] / naive[1]), 0.1);
    }
}

TEST(cycles_are_found_at_a_drifting_pace_and_not_in_other_motions) {
    dm_skeleton skeleton = seven_links();
    dm_motion motion = gait(&skeleton, drifting);
    dm_cycles cycles;
    OK(dm_cycles_find(&skeleton, &motion, "walk", &cycles, arena, error));
    for (int frame = 0; frame < motion.frame_count; frame++)
        NEAR(cycles.phases[frame] - cycles.phases[100], drifting(motion.times[frame]) - drifting(1),
             0.05);
    motion = gait(&skeleton, once);
    FAILS(dm_cycles_find(&skeleton, &motion, "step", &cycles, arena, error),
          "step: the motion is not periodic");
    for (uint64_t seed = 0; seed < 10; seed++) {
        dm_random random = dm_random_seed(seed);
        for (int i = motion.coordinate_count; i < motion.frame_count * motion.coordinate_count; i++)
            motion.poses[i] =
                motion.poses[i - motion.coordinate_count] + 0.03 * dm_random_normal(&random);
        FAILS(dm_cycles_find(&skeleton, &motion, "dance", &cycles, arena, error),
              "dance: the motion is not periodic");
    }
}

int main(void) {
    RUN(CASE(the_planar_walkers_errors_fall_tenfold_for_each_of_seven_subjects),
        CASE(cycles_are_found_at_a_drifting_pace_and_not_in_other_motions));
}

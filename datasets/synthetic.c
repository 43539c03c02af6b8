#include "datasets/synthetic.h"

#include "core/base/number.h"
#include "core/base/path.h"
#include "core/skeleton/builtin.h"
#include "core/skeleton/scaling.h"
#include "fitting/marker_set.h"
#include "formats/markers/marker_file.h"

/* A coordinate swings as mean + amplitude * cos(2 pi (cycles - phase)), in degrees. */
typedef struct {
    const char *coordinate;
    double mean, amplitude, phase;
} swing;

// clang-format off
static const struct {
    const char *name;
    double cycles_per_second, speed;
    double left_lag; /* in cycles */
    swing swings[12];
} MOVEMENTS[DM_MOVEMENT_COUNT] = {
    {"walk", 0.9, 1.2, 0.5,
     {{"hip_flexion", 10, 22, 0}, {"hip_adduction", 0, 5, 0.2}, {"knee_angle", 30, 26, 0.75},
      {"ankle_angle", 0, 10, 0.35}, {"subtalar_angle", 0, 5, 0.6}, {"arm_flex", 0, 18, 0.5},
      {"arm_add", -10, 3, 0}, {"elbow_flex", 30, 12, 0.5}, {"pro_sup", 70, 8, 0},
      {"pelvis_rotation", 0, 6, 0}, {"lumbar_rotation", 0, 8, 0.5}}},
    {"squat", 0.4, 0, 0,
     {{"hip_flexion", 45, 42, 0.5}, {"hip_adduction", -8, 4, 0}, {"knee_angle", 50, 45, 0.5},
      {"ankle_angle", 16, 14, 0.5}, {"pelvis_tilt", -11, 11, 0}, {"lumbar_extension", -10, 8, 0},
      {"arm_flex", 45, 40, 0.5}, {"arm_add", -12, 3, 0}, {"elbow_flex", 25, 12, 0},
      {"pro_sup", 80, 15, 0}}},
    {"reach", 0.5, 0, 0.5,
     {{"hip_flexion", 8, 6, 0}, {"hip_rotation", 0, 15, 0.2}, {"knee_angle", 14, 9, 0},
      {"arm_flex", 40, 35, 0}, {"arm_add", -35, 25, 0.25}, {"arm_rot", 10, 30, 0.1},
      {"elbow_flex", 60, 45, 0.5}, {"pro_sup", 60, 40, 0.3}, {"lumbar_bending", 0, 15, 0},
      {"lumbar_rotation", 0, 20, 0.25}}},
};
// clang-format on

dm_status dm_synthetic_person(const dm_skeleton *generic, dm_random random, dm_skeleton *skeleton,
                              dm_person *person, dm_arena *arena, dm_error *error) {
    dm_vec3 *scales;
    double size = dm_random_uniform(&random, 0.92, 1.12);
    DM_ALLOC(scales, generic->body_count, arena, error);
    scales[DM_GROUND] = dm_vec(1, 1, 1);
    for (int b = 1; b < generic->body_count; b++) {
        char twins[4]; /* the start of a name, which both sides share */
        dm_print(twins, sizeof twins, "%s", generic->bodies[b].name);
        dm_random own = dm_random_named(random, twins);
        double factor = size * dm_random_uniform(&own, 0.96, 1.04);
        scales[b] = dm_vec(factor, factor, factor);
    }
    DM_TRY(dm_skeleton_copy(generic, skeleton, arena, error));
    dm_skeleton_scale(generic, scales, skeleton);
    person->height = dm_builtin_height(skeleton);
    person->mass = dm_random_uniform(&random, 20, 28) * person->height * person->height;
    return DM_OK;
}

static void add_swing(dm_motion *motion, const dm_skeleton *skeleton, int c, swing s,
                      double frequency, dm_random *random) {
    const dm_coordinate *coordinate = &skeleton->coordinates[c];
    double mean = s.mean + dm_random_uniform(random, -3, 3);
    double amplitude = s.amplitude * dm_random_uniform(random, 0.75, 1.05);
    for (int frame = 0; frame < motion->frame_count; frame++) {
        double angle =
            mean + amplitude * cos(2 * DM_PI * (frequency * motion->times[frame] - s.phase));
        dm_motion_pose(motion, frame)[c] =
            dm_clamp(angle * DM_DEGREE, coordinate->minimum, coordinate->maximum);
    }
}

/* Carries the pelvis forwards, at the height that keeps the lower heel on the floor. */
static dm_status place_on_floor(dm_motion *motion, const dm_skeleton *skeleton, double speed,
                                dm_error *error) {
    DM_SCRATCH(scratch);
    dm_kinematics kinematics;
    int right = dm_skeleton_find_body(skeleton, "calcn_r"),
        left = dm_skeleton_find_body(skeleton, "calcn_l");
    int forward = dm_skeleton_find_coordinate(skeleton, "pelvis_tx");
    int upward = dm_skeleton_find_coordinate(skeleton, "pelvis_ty");
    DM_TRY(dm_kinematics_create(skeleton, &kinematics, &scratch, error));
    for (int frame = 0; frame < motion->frame_count; frame++) {
        double *pose = dm_motion_pose(motion, frame);
        dm_kinematics_update(skeleton, pose, &kinematics);
        dm_vec3 a = kinematics.world_from_body[right].origin,
                b = kinematics.world_from_body[left].origin;
        pose[forward] = speed > 0 ? speed * motion->times[frame] : -dm_midpoint(a, b).e[0];
        pose[upward] -= fmin(a.e[1], b.e[1]);
    }
    return DM_OK;
}

dm_status dm_synthetic_motion(const dm_skeleton *skeleton, dm_movement movement, double seconds,
                              double rate, dm_random random, dm_motion *motion, dm_arena *arena,
                              dm_error *error) {
    static const char *const SIDES[] = {"", "_r", "_l"};
    double frequency =
        MOVEMENTS[movement].cycles_per_second * dm_random_uniform(&random, 0.85, 1.15);
    DM_TRY(dm_motion_create(motion, skeleton, (int)lround(seconds * rate) + 1, rate, arena, error));
    for (const swing *s = MOVEMENTS[movement].swings; s->coordinate; s++)
        for (int side = 0; side < DM_COUNT(SIDES); side++) {
            int c = dm_skeleton_find_coordinate(skeleton,
                                                dm_path_suffixed(s->coordinate, SIDES[side]).text);
            swing sided = *s;
            sided.phase += side == 2 ? MOVEMENTS[movement].left_lag : 0;
            if (c != DM_NONE)
                add_swing(motion, skeleton, c, sided, frequency, &random);
        }
    return place_on_floor(motion, skeleton, MOVEMENTS[movement].speed, error);
}

static dm_vec3 scatter(dm_vec3 point, double deviation, dm_random *random) {
    for (int k = 0; k < 3; k++)
        point.e[k] += deviation * dm_random_normal(random);
    return point;
}

static dm_status write_subject(const char *folder, const dm_skeleton *generic, double seconds,
                               dm_random random, dm_error *error) {
    const double rate = 100, misplacement = 0.004, camera_noise = 0.0005;
    DM_SCRATCH(scratch);
    dm_skeleton skeleton;
    dm_person person;
    dm_mat3 y_from_z = dm_rotation_to_y_up(DM_UP_Z), z_from_y = dm_transpose(&y_from_z);
    DM_TRY(dm_synthetic_person(generic, dm_random_named(random, "build"), &skeleton, &person,
                               &scratch, error));
    for (int m = 0; m < skeleton.marker_count; m++)
        skeleton.markers[m].location = scatter(skeleton.markers[m].location, misplacement, &random);
    for (int movement = 0; movement < DM_MOVEMENT_COUNT; movement++) {
        dm_path path =
            dm_path_join(folder, dm_path_suffixed(MOVEMENTS[movement].name, ".c3d").text);
        dm_motion motion;
        dm_trial trial;
        DM_TRY(dm_synthetic_motion(&skeleton, (dm_movement)movement, seconds, rate,
                                   dm_random_child(random, (uint64_t)movement), &motion, &scratch,
                                   error));
        DM_TRY(dm_motion_markers(&motion, &skeleton, path.text, &trial, &scratch, error));
        for (int i = 0; i < trial.frame_count * trial.names.count; i++)
            trial.positions[i] =
                scatter(dm_rotate(&z_from_y, trial.positions[i]), camera_noise, &random);
        DM_TRY(dm_marker_file_write(path.text, &trial, 0, error));
    }
    return DM_OK;
}

dm_status dm_synthetic_dataset(const char *folder, int subjects, double seconds, dm_random random,
                               dm_error *error) {
    DM_SCRATCH(scratch);
    dm_skeleton generic;
    DM_TRY(dm_marker_set_known("plug-in-gait", &generic, &scratch, error));
    for (int i = 1; i <= subjects; i++) {
        char name[32];
        dm_print(name, sizeof name, "subject%02d", i);
        DM_TRY(write_subject(dm_path_join(folder, name).text, &generic, seconds,
                             dm_random_child(random, (uint64_t)i), error));
    }
    return DM_OK;
}

#include "datasets/balance.h"

#include "core/base/number.h"
#include "core/base/os.h"

static const char FORMAT[] = "densemark-balance";
enum { VERSION = 1 };

static int third_of(double value, double low, double high) {
    return (value > low) + (value > high);
}

/* Left and right are alike, so two thirds make six pairs. */
static int pair_of(const double degrees[2], double low, double high) {
    int a = third_of(degrees[0], low, high), b = third_of(degrees[1], low, high),
        larger = dm_max(a, b);
    return larger * (larger + 1) / 2 + dm_min(a, b);
}

static dm_vec3 long_axis(const dm_skeleton *skeleton, const dm_kinematics *kinematics,
                         const char *body) {
    return dm_column(&kinematics->world_from_body[dm_skeleton_find_body(skeleton, body)].rotation,
                     1);
}

static double degrees_between(dm_vec3 a, dm_vec3 b) {
    return acos(dm_clamp(dm_dot(a, b), -1, 1)) / DM_DEGREE;
}

static int cell_of(const dm_skeleton *skeleton, const dm_kinematics *kinematics, bool has_arms,
                   double speed) {
    static const char *const LIMBS[2][3] = {{"femur_r", "tibia_r", "humerus_r"},
                                            {"femur_l", "tibia_l", "humerus_l"}};
    dm_vec3 trunk = long_axis(skeleton, kinematics, "torso");
    double hips[2], knees[2], arms[2], tilt = degrees_between(trunk, dm_unit_axis(1));
    for (int side = 0; side < 2; side++) {
        dm_vec3 thigh = long_axis(skeleton, kinematics, LIMBS[side][0]);
        hips[side] = degrees_between(trunk, thigh);
        knees[side] = degrees_between(thigh, long_axis(skeleton, kinematics, LIMBS[side][1]));
        arms[side] =
            has_arms * degrees_between(trunk, long_axis(skeleton, kinematics, LIMBS[side][2]));
    }
    int cell = third_of(tilt, 30, 60) + (tilt > 120);
    cell = 6 * cell + pair_of(hips, 45, 90);
    cell = 6 * cell + pair_of(knees, 45, 100);
    cell = 6 * cell + pair_of(arms, 50, 110);
    return 3 * cell + third_of(speed, 0.4, 2);
}

dm_status dm_pose_cells(const dm_subject *subject, const dm_clip *clip, int **cells, int *count,
                        dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_skeleton *skeleton = &subject->figures[clip->figure].skeleton;
    const dm_motion *motion = &clip->motion;
    dm_kinematics kinematics;
    int forward = dm_skeleton_find_coordinate(skeleton, "pelvis_tx"),
        last = motion->frame_count - 1;
    double step = motion->rate / DM_BALANCE_RATE;
    *count = (int)fmin(last / step, 1e8) + 1;
    DM_ALLOC(*cells, *count, arena, error);
    DM_TRY(dm_kinematics_create(skeleton, &kinematics, &scratch, error));
    for (int i = 0; i < *count; i++) {
        int frame = dm_min((int)(i * step), last), from = (int)fmax(frame - step / 2, 0),
            to = (int)fmin(ceil(frame + step / 2), last);
        double squares = 0;
        for (int c = forward; c < forward + 3; c++)
            squares += pow(dm_motion_pose(motion, to)[c] - dm_motion_pose(motion, from)[c], 2);
        dm_kinematics_update(skeleton, dm_motion_pose(motion, frame), &kinematics);
        (*cells)[i] = cell_of(skeleton, &kinematics, clip->has_arms,
                              sqrt(squares) * motion->rate / dm_max(to - from, 1));
    }
    return DM_OK;
}

void dm_balance_create(const double *seconds, double plain_seconds, dm_balance *balance) {
    /* No cell counts as rarer than this share of all time, or a glitch would outweigh a cartwheel.
     */
    const double rarest = 3e-4;
    double total = 0, weighted = 0;
    for (int cell = 0; cell < DM_POSE_CELLS; cell++)
        total += seconds[cell];
    for (int cell = 0; cell < DM_POSE_CELLS; cell++) {
        balance->weights[cell] = total > 0 ? 1 / sqrt(seconds[cell] + rarest * total) : 1;
        weighted += seconds[cell] * balance->weights[cell];
    }
    for (int cell = 0; cell < DM_POSE_CELLS && total > 0; cell++)
        balance->weights[cell] *= plain_seconds / weighted;
}

dm_status dm_balance_write(const char *folder, const dm_balance *balance, dm_error *error) {
    DM_SCRATCH(scratch);
    json_t *root;
    DM_TRY(dm_json_keep(json_pack("{ss si s[]}", "format", FORMAT, "version", VERSION, "weights"),
                        &root, &scratch, error));
    for (int cell = 0; cell < DM_POSE_CELLS; cell++)
        DM_TRY(dm_json_append(json_object_get(root, "weights"),
                              dm_json_number(balance->weights[cell], 5), error));
    return dm_json_write(dm_path_join(folder, DM_BALANCE_FILE).text, root, error);
}

dm_status dm_balance_read(const char *folder, dm_balance *balance, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_path path = dm_path_join(folder, DM_BALANCE_FILE);
    json_t *root;
    if (!dm_is_file(path.text))
        return DM_BAD_INPUT(error, "%s: this corpus has no weights; curate its folders again",
                            folder);
    DM_TRY(dm_json_read(path.text, &root, &scratch, error));
    DM_TRY(dm_json_check_format(root, path.text, FORMAT, VERSION, error));
    for (size_t cell = 0; cell < DM_POSE_CELLS; cell++) {
        const json_t *weight = json_array_get(json_object_get(root, "weights"), cell);
        balance->weights[cell] = json_number_value(weight);
        if (!json_is_number(weight) || balance->weights[cell] < 0)
            return DM_BAD_INPUT(error, "%s: weight %zu is damaged; curate the corpus again",
                                path.text, cell);
    }
    return DM_OK;
}

double dm_balance_weigh(const dm_balance *balance, const int *cells, int count, double from,
                        double to) {
    int first = (int)fmin(from * DM_BALANCE_RATE, count - 1),
        last = (int)fmin(to * DM_BALANCE_RATE, count - 1);
    double sum = 0;
    for (int i = first; i <= last; i++)
        sum += balance->weights[cells[i]];
    return sum / (last - first + 1);
}

#include "datasets/curation/twins.h"

#include <stdlib.h>

#include "core/base/number.h"
#include "core/skeleton/kinematics.h"

static int16_t spread_of(const dm_observation *observation, int frame) {
    dm_vec3 sum = {{0}};
    double squares = 0, count = 0;
    for (int m = 0; m < observation->marker_count; m++) {
        int column = observation->columns[m];
        dm_vec3 point =
            column == DM_NONE ? dm_hidden() : dm_trial_frame(observation->trial, frame)[column];
        if (dm_is_seen(point)) {
            sum = dm_add(sum, point);
            squares += dm_dot(point, point);
            count++;
        }
    }
    double variance = (squares - dm_dot(sum, sum) / count) / count;
    return (int16_t)lround(fmin(2e4 * sqrt(fmax(variance, 0)), INT16_MAX));
}

dm_status dm_signature_of(const dm_skeleton *builtin, const dm_motion *motion,
                          const dm_observation *observation, dm_signature *signature,
                          dm_error *error) {
    static const char *const ANGLES[DM_SIGNATURE_ANGLES] = {"hip_flexion_r", "hip_flexion_l",
                                                            "knee_angle_r",  "knee_angle_l",
                                                            "elbow_flex_r",  "elbow_flex_l"};
    DM_SCRATCH(scratch);
    dm_kinematics kinematics;
    double values[DM_SIGNATURE_SPREAD][DM_SIGNATURE_SAMPLES] = {{0}};
    int right = dm_skeleton_find_body(builtin, "femur_r"),
        left = dm_skeleton_find_body(builtin, "femur_l");
    dm_vec3 start = dm_hidden();
    DM_TRY(dm_kinematics_create(builtin, &kinematics, &scratch, error));
    for (int s = 0; s < DM_SIGNATURE_SAMPLES; s++) {
        double place = (s + 0.5) / DM_SIGNATURE_SAMPLES * (motion->frame_count - 1);
        signature->values[DM_SIGNATURE_SPREAD][s] = spread_of(observation, (int)place);
        for (int later = 0; later < 2; later++) {
            const double *pose =
                dm_motion_pose(motion, dm_min((int)place + later, motion->frame_count - 1));
            double share = later ? place - floor(place) : 1 - place + floor(place);
            dm_kinematics_update(builtin, pose, &kinematics);
            dm_vec3 hips = dm_midpoint(kinematics.world_from_body[right].origin,
                                       kinematics.world_from_body[left].origin);
            start = dm_is_seen(start) ? start : hips;
            double path[] = {hips.e[1], hypot(hips.e[0], hips.e[2]), dm_distance(hips, start)};
            for (int c = 0; c < DM_SIGNATURE_SPREAD; c++)
                values[c][s] +=
                    share *
                    (c < DM_SIGNATURE_ANGLES
                         ? 20 * pose[dm_skeleton_find_coordinate(builtin, ANGLES[c])] / DM_DEGREE
                         : 1000 * path[c - DM_SIGNATURE_ANGLES]);
        }
    }
    for (int c = 0; c < DM_SIGNATURE_SPREAD; c++) {
        double mean = 0;
        for (int s = 0; s < DM_SIGNATURE_SAMPLES; s++)
            mean += values[c][s] / DM_SIGNATURE_SAMPLES;
        for (int s = 0; s < DM_SIGNATURE_SAMPLES; s++)
            signature->values[c][s] =
                (int16_t)lround(dm_clamp(values[c][s] - mean, INT16_MIN, INT16_MAX));
    }
    return DM_OK;
}

/* True if the RMS difference of some channels is below that share of their own RMS, plus `slack`.
 */
static bool are_near(const dm_signature *a, const dm_signature *b, int first, int end, double share,
                     double slack) {
    double differences = 0, squares = 0, count = (end - first) * DM_SIGNATURE_SAMPLES;
    for (int c = first; c < end; c++)
        for (int s = 0; s < DM_SIGNATURE_SAMPLES; s++) {
            double x = a->values[c][s], y = b->values[c][s];
            differences += (x - y) * (x - y);
            squares += (x * x + y * y) / 2;
        }
    return sqrt(differences / count) < share * sqrt(squares / count) + slack;
}

/* A spread that hardly changes, as in standing, would prove nothing. */
static bool are_copies(const int16_t *a, const int16_t *b) {
    enum { ROUNDING = 2, CHANGE = 20 };
    bool changes = false;
    for (int s = 0; s < DM_SIGNATURE_SAMPLES; s++) {
        if (abs(a[s] - b[s]) > ROUNDING)
            return false;
        changes = changes || abs(a[s] - a[0]) > CHANGE;
    }
    return changes;
}

bool dm_signatures_match(const dm_signature *a, const dm_signature *b, bool converted) {
    if (are_copies(a->values[DM_SIGNATURE_SPREAD], b->values[DM_SIGNATURE_SPREAD]))
        return true;
    return are_near(a, b, 0, DM_SIGNATURE_ANGLES, converted ? 0.35 : 0.05, 0) &&
           are_near(a, b, DM_SIGNATURE_ANGLES, DM_SIGNATURE_SPREAD, converted ? 0.15 : 0.005,
                    converted ? 10 : 1.5);
}

#include "synth/remix.h"

#include "core/base/number.h"
#include "fitting/scaling/segments.h"

static bool moves_arm(const dm_skeleton *skeleton, int coordinate) {
    return dm_segment_of(&skeleton->bodies[skeleton->coordinates[coordinate].body]) >= DM_UPPER_ARM;
}

/* The other clip is played frame for frame, so only one of about the same rate will do. */
static void graft_arms(const dm_clip *other, const dm_skeleton *skeleton, dm_random *random,
                       dm_motion *motion) {
    double speed = motion->rate / other->motion.rate;
    if (!other->has_arms || other->motion.frame_count < motion->frame_count || speed < 0.5 ||
        speed > 1.5)
        return;
    int first = dm_random_below(random, other->motion.frame_count - motion->frame_count + 1);
    for (int c = 0; c < skeleton->coordinate_count; c++)
        if (moves_arm(skeleton, c))
            for (int frame = 0; frame < motion->frame_count; frame++)
                dm_motion_pose(motion, frame)[c] = dm_motion_pose(&other->motion, first + frame)[c];
}

static void reverse(dm_motion *motion) {
    for (int frame = 0; frame < motion->frame_count / 2; frame++) {
        double *early = dm_motion_pose(motion, frame),
               *late = dm_motion_pose(motion, motion->frame_count - 1 - frame);
        for (int c = 0; c < motion->coordinate_count; c++) {
            double kept = early[c];
            early[c] = late[c];
            late[c] = kept;
        }
    }
}

/* A ball joint's angles leap where they are singular, which cancels only if they keep their size.
 */
static bool is_steady(const dm_motion *motion, int coordinate) {
    const double fastest = 25; /* radians a second */
    for (int frame = 1; frame < motion->frame_count; frame++)
        if (fabs(dm_motion_pose(motion, frame)[coordinate] -
                 dm_motion_pose(motion, frame - 1)[coordinate]) *
                motion->rate >
            fastest)
            return false;
    return true;
}

static void reshape(dm_motion *motion, int coordinate, dm_random *random) {
    const double range_spread = 0.2, sway = 4 * DM_DEGREE, highest_hz = 1.2;
    double mean = 0, gain = exp(range_spread * dm_random_normal(random)),
           size = sway * dm_random_normal(random), phase = dm_random_uniform(random, 0, DM_PI),
           turn = 2 * DM_PI * dm_random_uniform(random, 0, highest_hz) / motion->rate;
    for (int frame = 0; frame < motion->frame_count; frame++)
        mean += dm_motion_pose(motion, frame)[coordinate] / motion->frame_count;
    for (int frame = 0; frame < motion->frame_count; frame++) {
        double *value = dm_motion_pose(motion, frame) + coordinate;
        *value = mean + gain * (*value - mean) + size * sin(phase + turn * frame);
    }
}

void dm_remix(const dm_subject *subject, const dm_skeleton *skeleton, dm_random *random,
              dm_motion *motion) {
    if (dm_random_happens(random, 0.5))
        graft_arms(&subject->clips[dm_random_below(random, subject->clip_count)], skeleton, random,
                   motion);
    if (dm_random_happens(random, 0.5))
        reverse(motion);
    for (int c = 0; c < skeleton->coordinate_count; c++)
        if (!dm_skeleton_is_floating(skeleton, skeleton->coordinates[c].body) &&
            is_steady(motion, c))
            reshape(motion, c, random);
}

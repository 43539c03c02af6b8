#include "fitting/ik/jolts.h"

#include "core/base/number.h"
#include "fitting/ik/ball.h"

static double value_at(const dm_motion *motion, int c, int frame) {
    return dm_motion_pose(motion, frame)[c];
}

/* The move into `frame` beyond both of its neighbours, which needs two frames before and one after.
 * It is zero if a fast but smooth limb could cause it, or gimbal lock. */
static double jolt_into(const dm_skeleton *skeleton, const dm_motion *motion, int c, int frame) {
    const double least = 4 * DM_DEGREE, most_jerk = 2e4; /* radians per second cubed */
    double move = value_at(motion, c, frame) - value_at(motion, c, frame - 1),
           before = value_at(motion, c, frame - 1) - value_at(motion, c, frame - 2),
           after = value_at(motion, c, frame + 1) - value_at(motion, c, frame);
    double excess =
        move - (before < after ? dm_clamp(move, before, after) : dm_clamp(move, after, before));
    if (fabs(excess) < least || fabs(excess) < most_jerk / (2 * pow(motion->rate, 3)))
        return 0;
    int body = skeleton->coordinates[c].body;
    if (!dm_ball_is_joint(skeleton, body))
        return excess;
    int middle = skeleton->bodies[body].joint.axes[1].coordinate;
    return fabs(cos(value_at(motion, middle, frame))) < 0.5 ? 0 : excess;
}

static bool is_free_angle(const dm_coordinate *coordinate) {
    return coordinate->type != DM_TRANSLATIONAL && !coordinate->locked && !coordinate->dependent;
}

int dm_mend_jolts(const dm_skeleton *skeleton, dm_motion *motion) {
    const double brief = 0.03; /* seconds */
    int reach = dm_max((int)fmin(brief * motion->rate, motion->frame_count), 1), replaced = 0;
    for (int c = 0; c < skeleton->coordinate_count; c++)
        for (int first = 2;
             first + 1 < motion->frame_count && is_free_angle(&skeleton->coordinates[c]); first++) {
            double away = jolt_into(skeleton, motion, c, first);
            int end = dm_min(first + reach, motion->frame_count - 2);
            while (away != 0 && end > first && !(away * jolt_into(skeleton, motion, c, end) < 0))
                end--;
            if (away == 0 || end == first)
                continue;
            double from = value_at(motion, c, first - 1), to = value_at(motion, c, end);
            for (int frame = first; frame < end; frame++, replaced++)
                dm_motion_pose(motion, frame)[c] =
                    from + (to - from) * (frame - first + 1) / (end - first + 1);
            first = end;
        }
    for (int frame = 0; frame < motion->frame_count && replaced > 0; frame++)
        dm_skeleton_apply_couplings(skeleton, dm_motion_pose(motion, frame));
    return replaced;
}

dm_jolt dm_largest_jolt(const dm_skeleton *skeleton, const dm_motion *motion) {
    dm_jolt largest = {0};
    for (int frame = 2; frame + 1 < motion->frame_count; frame++)
        for (int c = 0; c < skeleton->coordinate_count; c++) {
            double size = fabs(jolt_into(skeleton, motion, c, frame));
            if (size > largest.size && is_free_angle(&skeleton->coordinates[c]))
                largest = (dm_jolt){frame, c, size};
        }
    return largest;
}

/* Gaps and steps break a path into pieces. Between two long pieces, the short ones are estimated as
 * if they were a gap, and their samples that are far from the estimate are cut. */
#include "fitting/repair/flickers.h"

#include "core/base/number.h"

/* In metres: the least step that breaks a path, and the least distance at which a sample is cut. */
static const double STEP = 0.012, FAR = 0.015;

/* In seconds. Over a longer stretch the estimate is no judge. */
static const double SHORT_PIECE = 0.04, LONGEST_STRETCH = 0.5;

static dm_vec3 sample(const dm_bridge *bridge, int column, int frame) {
    return frame < 0 || frame >= bridge->trial->frame_count
               ? dm_hidden()
               : dm_trusted_sample(bridge->trial, bridge->amendments, frame, column);
}

/* True if the move into `frame` stands out from the moves before and after it. At an impact it lies
 * between them. At a low rate, a smooth path's jerk alone can make it stand out. */
static bool steps_into(const dm_bridge *bridge, int column, int frame) {
    const double most_jerk = 4000; /* metres per second cubed, of a runner's foot */
    double rate = bridge->trial->rate, least = fmax(STEP, most_jerk / (2 * rate * rate * rate));
    dm_vec3 at[4];
    for (int i = 0; i < 4; i++)
        at[i] = sample(bridge, column, frame - 2 + i);
    dm_vec3 move = dm_sub(at[2], at[1]), before = dm_sub(move, dm_sub(at[1], at[0])),
            after = dm_sub(move, dm_sub(at[3], at[2]));
    return !(dm_dot(before, before) < least * least) && !(dm_dot(after, after) < least * least) &&
           !(dm_dot(before, after) < 0);
}

static dm_status judge_stretch(dm_bridge *bridge, int column, int first, int end,
                               dm_amendments *amendments, dm_changes *changes, dm_arena *arena,
                               dm_error *error) {
    const double doubt = 5; /* times the estimate's expected error */
    int seen = 0;
    for (int frame = first; frame < end; frame++)
        seen += dm_is_seen(sample(bridge, column, frame));
    if (seen == 0 || end - first > LONGEST_STRETCH * bridge->trial->rate)
        return DM_OK;
    double far = fmax(FAR, doubt * dm_bridge_estimate(bridge, column, first, end).error);
    for (int from = first, to; from < end; from = to + 1) {
        double peak = 0;
        for (to = from; to < end; to++) {
            double miss = dm_distance(sample(bridge, column, to), bridge->points[to]);
            if (!(miss > far))
                break;
            peak = fmax(peak, miss);
            dm_amendments_cut(amendments, to, column);
        }
        if (to > from)
            DM_TRY(dm_changes_add(changes, (dm_change){DM_CUT, column, from, to, NULL, peak}, arena,
                                  error));
    }
    return DM_OK;
}

dm_status dm_cut_flickers(dm_bridge *bridge, int column, dm_amendments *amendments,
                          dm_changes *changes, dm_arena *arena, dm_error *error) {
    int frames = bridge->trial->frame_count, doubtful = 0;
    int longest_short = dm_max((int)fmin(SHORT_PIECE * bridge->trial->rate, frames), 2);
    for (int first = 0, end; first < frames; first = end) {
        end = first + 1;
        if (!dm_is_seen(sample(bridge, column, first)))
            continue;
        while (end < frames && dm_is_seen(sample(bridge, column, end)) &&
               !steps_into(bridge, column, end))
            end++;
        if (end - first <= longest_short)
            continue;
        DM_TRY(judge_stretch(bridge, column, doubtful, first, amendments, changes, arena, error));
        doubtful = end;
    }
    return judge_stretch(bridge, column, doubtful, frames, amendments, changes, arena, error);
}

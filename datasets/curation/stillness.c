#include "datasets/curation/stillness.h"

#include "core/base/number.h"
#include "core/skeleton/animation.h"

dm_status dm_channels_of(const dm_trial *trial, dm_channels *channels, dm_arena *arena,
                         dm_error *error) {
    const dm_animation *animation = trial->animation;
    *channels =
        (dm_channels){.values = animation ? animation->values : dm_trial_signal(trial).values,
                      .frame_count = trial->frame_count,
                      .stride = animation ? animation->column_count : 3 * trial->names.count,
                      .rate = trial->rate};
    DM_ALLOC(channels->columns, channels->stride, arena, error);
    for (; !animation && channels->count < channels->stride; channels->count++)
        channels->columns[channels->count] = channels->count;
    for (int j = 0; animation && j < animation->joint_count; j++)
        for (int c = 0; c < animation->joints[j].channel_count; c++)
            if (animation->joints[j].channels[c].turns)
                channels->columns[channels->count++] = animation->joints[j].channels[c].column;
    return DM_OK;
}

static double value_at(const dm_channels *channels, int frame, int channel) {
    return channels->values[(size_t)frame * channels->stride + channels->columns[channel]];
}

static bool repeats(const dm_channels *channels, int frame) {
    int equal = 0;
    for (int c = 0; c < channels->count; c++) {
        double change = value_at(channels, frame, c) - value_at(channels, frame - 1, c);
        if (fabs(change) > 0)
            return false;
        equal += change == 0;
    }
    return equal > 0;
}

void dm_find_frozen(const dm_channels *channels, double seconds, bool *marks) {
    for (int frame = 1, first = 1; frame <= channels->frame_count; frame++) {
        if (frame < channels->frame_count && repeats(channels, frame))
            continue;
        for (int f = first; f < frame && frame - first >= fmax(seconds * channels->rate, 2); f++)
            marks[f] = true;
        first = frame + 1;
    }
}

/* No living motion keeps so near to its chord, in every channel at once. */
static bool is_straight(const dm_channels *channels, int first, int last) {
    const double nearness = 0.002; /* of the largest change */
    double largest = 0;
    for (int c = 0; c < channels->count; c++)
        largest = fmax(largest, fabs(value_at(channels, last, c) - value_at(channels, first, c)));
    for (int frame = first + 1; frame < last; frame++)
        for (int c = 0; c < channels->count; c++) {
            double start = value_at(channels, first, c),
                   change = value_at(channels, last, c) - start;
            if (fabs(value_at(channels, frame, c) - start -
                     change * (frame - first) / (last - first)) > nearness * largest)
                return false;
        }
    return largest > 0;
}

void dm_find_straight(const dm_channels *channels, bool *marks) {
    const double window = 0.25;
    int length = (int)dm_clamp(window * channels->rate, 5, channels->frame_count + 5.0);
    for (int first = 0; first + length < channels->frame_count; first++) {
        bool straight = is_straight(channels, first, first + length);
        for (int frame = first + 1; frame < first + length && straight; frame++)
            marks[frame] = true;
    }
}

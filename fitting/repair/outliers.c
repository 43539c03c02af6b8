/* As in Camargo et al. (2020), a stretch above a low threshold is cut whole if it ever passes a
 * high one. Skin can carry a good marker that far too, but never suddenly, so the stretch must also
 * begin or end with a leap of the marker itself. */
#include "fitting/repair/outliers.h"

/* In metres. A sample further off than the last is wrong however it got there. */
static const double LOW = 0.02, HIGH = 0.035, LEAP = 0.02, IMPOSSIBLE = 0.2;

typedef struct {
    const dm_trial *trial;
    int column;
    const float *misses;
    size_t stride;
} track;

static dm_vec3 sample(const track *t, int frame) {
    return frame < 0 || frame >= t->trial->frame_count ? dm_hidden()
                                                       : dm_trial_frame(t->trial, frame)[t->column];
}

/* True if the sample at `inside` is far from where the two before it, going by `step`, were
 * heading, and that took it away from the model. */
static bool leaps_to(const track *t, int inside, int step) {
    dm_vec3 last = sample(t, inside - step),
            expected = dm_sub(dm_times(2, last), sample(t, inside - 2 * step));
    return dm_distance(sample(t, inside), expected) > LEAP &&
           t->misses[inside * t->stride] - t->misses[(inside - step) * t->stride] > LEAP / 2;
}

static dm_status cut_marker(const track *t, dm_amendments *amendments, dm_changes *changes,
                            dm_arena *arena, dm_error *error) {
    int frames = t->trial->frame_count;
    for (int first = 0, end; first < frames; first = end + 1) {
        double peak = 0;
        for (end = first; end < frames && t->misses[end * t->stride] > LOW; end++)
            peak = fmax(peak, t->misses[end * t->stride]);
        if (peak < HIGH)
            continue;
        /* Only what lies between the leaps is wrong. */
        int from = first, to = end;
        while (from < end && !leaps_to(t, from, 1))
            from++;
        while (to > first && !leaps_to(t, to - 1, -1))
            to--;
        bool enters = from != end, leaves = to != first;
        from = enters ? from : first;
        to = leaves ? to : end;
        bool bounded = (enters || !dm_is_seen(sample(t, first - 1))) &&
                       (leaves || !dm_is_seen(sample(t, end)));
        if (from >= to || !((bounded && (enters || leaves)) || peak > IMPOSSIBLE))
            continue;
        for (int frame = from; frame < to; frame++)
            dm_amendments_cut(amendments, frame, t->column);
        DM_TRY(dm_changes_add(changes, (dm_change){DM_CUT, t->column, from, to, NULL, peak}, arena,
                              error));
    }
    return DM_OK;
}

dm_status dm_find_outliers(dm_observation *observation, const float *misses, dm_changes *changes,
                           dm_arena *arena, dm_error *error) {
    size_t stride = (size_t)observation->marker_count;
    for (size_t m = 0; m < stride; m++)
        if (observation->columns[m] != DM_NONE)
            DM_TRY(cut_marker(
                &(track){observation->trial, observation->columns[m], misses + m, stride},
                &observation->amendments, changes, arena, error));
    return DM_OK;
}

#include "simulation/repetitions.h"

#include "core/base/linalg.h"

typedef struct {
    const dm_stance *stance;
    double *heights; /* of the hips, or of the lowest sole */
    double low, high;
} profile;

static dm_status add(dm_repetitions *found, const dm_stance *stance, int first, int last,
                     dm_arena *arena, dm_error *error) {
    DM_GROW(found->ranges, found->count + 1, arena, error);
    found->ranges[found->count][0] = stance->times[first];
    found->ranges[found->count++][1] = stance->times[last];
    return DM_OK;
}

/* From a frame, in a direction, to where the hips stop rising. */
static int climb(const profile *p, int frame, int direction) {
    const double still = 0.03, upright = 0.85; /* metres a second; a share of the depth */
    for (; frame + direction >= 0 && frame + direction < p->stance->frame_count;
         frame += direction) {
        double speed = direction * p->stance->frames[frame].root_velocity.e[1];
        if (speed < -still ||
            (speed < still && p->heights[frame] > p->low + upright * (p->high - p->low)))
            break;
    }
    return frame;
}

/* Back to where the seat bore weight, or the hips had hardly begun to rise. */
static int find_seat_off(const profile *p, const dm_loads *loads, int frame) {
    const double rising = 0.2, seated = 0.02; /* metres a second; body weights */
    int seat = p->stance->feet.count;
    while (frame > 0 && p->stance->frames[frame - 1].root_velocity.e[1] > rising &&
           (loads->count == seat ||
            dm_loads_at(loads, frame - 1, seat)->wrench.force.e[1] < seated * p->stance->weight))
        frame--;
    return frame;
}

static dm_status measure(profile *p, bool of_soles, dm_arena *arena, dm_error *error) {
    const dm_stance *stance = p->stance;
    double *sorted;
    DM_ALLOC(p->heights, stance->frame_count, arena, error);
    DM_ALLOC(sorted, stance->frame_count, arena, error);
    for (int i = 0; i < stance->frame_count; i++) {
        const dm_sole *soles = stance->frames[i].soles;
        sorted[i] = p->heights[i] = of_soles
                                        ? fmin(dm_sole_bottom(soles).e[1],
                                               dm_sole_bottom(&soles[stance->feet.count - 1]).e[1])
                                        : stance->frames[i].hips.e[1];
    }
    p->low = dm_quantile(sorted, stance->frame_count, 0.03);
    p->high = dm_quantile(sorted, stance->frame_count, 0.97);
    return DM_OK;
}

dm_status dm_repetitions_find(dm_repetition_kind kind, const dm_stance *stance,
                              const dm_loads *loads, dm_repetitions *found, dm_arena *arena,
                              dm_error *error) {
    const double shallowest = 0.1, touching = 0.05, briefest = 0.1,
                 longest_contact = 2; /* metres, seconds */
    DM_SCRATCH(scratch);
    profile p = {.stance = stance};
    int count = stance->frame_count;
    *found = (dm_repetitions){0};
    if (kind == DM_WHOLE_MOTION)
        return add(found, stance, 0, count - 1, arena, error);
    DM_TRY(measure(&p, kind == DM_LANDINGS, &scratch, error));
    double level = kind == DM_LANDINGS ? p.low + touching : (p.low + p.high) / 2;
    for (int first = 0, end; first < count && p.high - p.low > shallowest; first = end + 1) {
        for (end = first; end < count && p.heights[end] < level;)
            end++;
        double seconds = end < count ? stance->times[end] - stance->times[first] : 0;
        if (seconds < briefest || (first == 0 && kind != DM_RISES))
            continue;
        if (kind == DM_DIPS)
            DM_TRY(add(found, stance, climb(&p, first, -1), climb(&p, end, 1), arena, error));
        else if (kind == DM_RISES)
            DM_TRY(
                add(found, stance, find_seat_off(&p, loads, end), climb(&p, end, 1), arena, error));
        else if (seconds < longest_contact)
            DM_TRY(add(found, stance, first, end, arena, error));
    }
    return DM_OK;
}

/* The spline, pattern and rigid-body fills of Camargo et al. (2020), and a fill from the model, are
 * one method here. Each has a carrier: nothing, one neighbouring marker, the rigid frame of
 * several, or the marker's body. The marker's path relative to the carrier is interpolated across
 * the gap. Every method is rehearsed beside the gap, and the estimate is a blend of the best. */
#include "fitting/repair/bridge.h"

#include <string.h>

#include "core/base/linalg.h"
#include "core/base/number.h"

typedef enum { SPLINE, PATTERN, RIGID, MODEL, METHOD_COUNT } method;

static const struct {
    const char *name;
    double memory; /* seconds for which the speed relative to the carrier tells of its future */
    double growth; /* the power of a gap's length with which the error grows */
    double risk;   /* a rehearsal cannot show what the carrier does wrong within the gap itself */
} METHODS[METHOD_COUNT] = {{"spline", 0.4, 2, 1},
                           {"pattern", 0.25, 1.5, 1.3},
                           {"rigid", 0.08, 0.5, 1.3},
                           {"model", 0.06, 0.5, 2}};

enum { MOST_DONORS = 4, REHEARSALS = 4 };

/* The longest gap in seconds that the quintic is tried on. */
static const double QUINTIC_REACH = 0.35;

typedef struct {
    dm_bridge *bridge;
    int column, body;
    int first, end; /* the gap */
    int low, high;  /* the frames around it that are looked at */
    int donors[MOST_DONORS], donor_count;
    bool is_quintic; /* or cubic */
} filler;

static dm_vec3 sample(const filler *f, int frame, int column) {
    return column == f->column && frame >= f->first && frame < f->end
               ? dm_hidden()
               : dm_trusted_sample(f->bridge->trial, f->bridge->amendments, frame, column);
}

/* How much the distance to another marker varies around the gap; infinite if it cannot serve. */
static double looseness(const filler *f, int other) {
    enum { LOOKS = 24 };
    const double per_metre = 0.02; /* a far marker turns small errors of angle into large ones */
    for (int frame = dm_max(f->first - 1, 0);
         frame < dm_min(f->end + 1, f->bridge->trial->frame_count); frame++)
        if (!dm_is_seen(sample(f, frame, other)))
            return INFINITY;
    double sum = 0, squares = 0, count = 0;
    for (int frame = f->low; frame < f->high; frame++) {
        int stride = dm_max((f->high - f->low - (f->end - f->first)) / LOOKS, 1);
        double distance = frame % stride
                              ? NAN
                              : dm_distance(sample(f, frame, f->column), sample(f, frame, other));
        sum += isnan(distance) ? 0 : distance;
        squares += isnan(distance) ? 0 : distance * distance;
        count += !isnan(distance);
    }
    return count > 0
               ? sqrt(fmax(squares / count - pow(sum / count, 2), 0)) + per_metre * sum / count
               : INFINITY;
}

static void choose_donors(filler *f) {
    double scores[MOST_DONORS + 1];
    int donors[MOST_DONORS + 1], count = 0;
    for (int other = 0; other < f->bridge->trial->names.count; other++) {
        double score = looseness(f, other);
        int at = count;
        for (; isfinite(score) && at > 0 && scores[at - 1] > score; at--) {
            scores[at] = scores[at - 1];
            donors[at] = donors[at - 1];
        }
        scores[at] = score;
        donors[at] = other;
        count = dm_min(count + (isfinite(score) != 0), MOST_DONORS);
    }
    /* A fourth donor helps only if it is about as good as the third. */
    f->donor_count = count == MOST_DONORS && scores[3] > 1.5 * scores[2] ? 3 : count;
    memcpy(f->donors, donors, (size_t)count * sizeof *donors);
}

/* Its origin is hidden where the carrier is unknown. */
static dm_transform carrier_at(filler *f, method how, int frame) {
    dm_transform carrier = dm_no_transform();
    if (how == PATTERN)
        carrier.origin = f->donor_count > 0 ? sample(f, frame, f->donors[0]) : dm_hidden();
    if (how == MODEL && (f->body == DM_NONE || isnan(f->bridge->model->frame_errors[frame]))) {
        carrier.origin = dm_hidden();
    } else if (how == MODEL) {
        dm_kinematics_update(f->bridge->model->skeleton,
                             dm_motion_pose(f->bridge->model->motion, frame),
                             &f->bridge->kinematics);
        carrier = f->bridge->kinematics.world_from_body[f->body];
    }
    if (how != RIGID)
        return carrier;
    dm_vec3 from[MOST_DONORS], to[MOST_DONORS];
    bool known = f->donor_count >= 3;
    for (int d = 0; d < f->donor_count; d++) {
        from[d] = sample(f, f->first, f->donors[d]);
        to[d] = sample(f, frame, f->donors[d]);
        known = known && dm_is_seen(to[d]);
    }
    return known ? dm_align_points(from, to, (double[]){1, 1, 1, 1}, f->donor_count)
                 : (dm_transform){.origin = dm_hidden()};
}

static void follow_carrier(filler *f, method how) {
    for (int frame = f->low; frame < f->high; frame++) {
        f->bridge->carriers[frame] = carrier_at(f, how, frame);
        f->bridge->local[frame] =
            dm_unrotate(&f->bridge->carriers[frame].rotation,
                        dm_sub(sample(f, frame, f->column), f->bridge->carriers[frame].origin));
    }
}

static dm_vec3 local_at(const filler *f, int frame) {
    return frame < f->low || frame >= f->high ? dm_hidden() : f->bridge->local[frame];
}

/* Through three samples on each side, which suits a short gap in smooth data. */
static dm_vec3 quintic(const filler *f, int first, int end, int frame) {
    const int nodes[] = {first - 3, first - 2, first - 1, end, end + 1, end + 2};
    dm_vec3 sum = {{0}};
    for (int i = 0; i < DM_COUNT(nodes); i++) {
        double weight = 1;
        for (int j = 0; j < DM_COUNT(nodes); j++)
            weight *= j == i ? 1 : (double)(frame - nodes[j]) / (nodes[i] - nodes[j]);
        sum = dm_add_times(sum, weight, local_at(f, nodes[i]));
    }
    return sum;
}

/* The marker's place relative to its carrier at `frame`, if frames [first, end) were hidden: the
 * cubic through two samples on each side, which fades to a line in a gap longer than the method's
 * memory. With `one_sided` at -1 or 1, only the sample before or after is used. */
static dm_vec3 interpolate(const filler *f, method how, int first, int end, int one_sided,
                           int frame) {
    dm_vec3 before = local_at(f, first - 1), after = local_at(f, end);
    if (one_sided)
        return one_sided < 0 ? before : after;
    if (f->is_quintic)
        return quintic(f, first, end, frame);
    double span = end - first + 1, x = frame - first + 1, y = span - x;
    dm_vec3 slope = dm_times(1 / span, dm_sub(after, before)),
            point = dm_add_times(before, x, slope);
    dm_vec3 bend_before = dm_sub(dm_sub(before, local_at(f, first - 2)), slope);
    dm_vec3 bend_after = dm_sub(slope, dm_sub(local_at(f, end + 1), after));
    double trust = x * y / ((span + 1) * (span + 2)) /
                   (1 + pow(span / f->bridge->trial->rate / METHODS[how].memory, 2));
    if (dm_is_seen(bend_before))
        point = dm_add_times(point, trust * (y + 1), bend_before);
    return dm_is_seen(bend_after) ? dm_add_times(point, trust * (x + 1), bend_after) : point;
}

static int side_of(const filler *f) {
    return f->first == 0 ? 1 : f->end == f->bridge->trial->frame_count ? -1 : 0;
}

/* The RMS error on the made-up gaps of `length` frames that are nearest the real one, on each side;
 * NaN if none can be made. */
static double rehearse(const filler *f, method how, int length) {
    double squares = 0, count = 0;
    for (int side = -1; side <= 1; side += 2)
        for (int first = side < 0 ? f->first - 1 - length : f->end + 1, made = 0;
             first >= f->low && first + length <= f->high && made < REHEARSALS;) {
            double before = count;
            bool edged = dm_is_seen(interpolate(f, how, first, first + length, side_of(f), first));
            for (int frame = first; frame < first + length && edged; frame++) {
                double miss =
                    dm_distance(interpolate(f, how, first, first + length, side_of(f), frame),
                                local_at(f, frame));
                squares += isnan(miss) ? 0 : miss * miss;
                count += !isnan(miss);
            }
            made += count > before;
            first += side * (edged ? (length + 1) / 2 : 1);
        }
    return count > 0 ? sqrt(squares / count) : NAN;
}

static dm_vec3 estimate_at(const filler *f, method how, int frame) {
    return dm_apply(&f->bridge->carriers[frame],
                    interpolate(f, how, f->first, f->end, side_of(f), frame));
}

static double expected_error(const filler *f, method how) {
    int length = f->end - f->first;
    for (int frame = f->first; frame < f->end; frame++)
        if (!dm_is_seen(estimate_at(f, how, frame)))
            return INFINITY;
    for (int shorter = length; shorter > 0; shorter = shorter * 2 / 3) {
        double miss = rehearse(f, how, shorter);
        if (!isnan(miss))
            return miss * pow((double)length / shorter, f->is_quintic ? 3 : METHODS[how].growth);
    }
    return INFINITY;
}

static int body_of(const dm_gap_model *model, int column) {
    for (int m = 0; model && m < model->skeleton->marker_count; m++)
        if (model->columns[m] == column)
            return model->skeleton->markers[m].body;
    return DM_NONE;
}

dm_estimate dm_bridge_estimate(dm_bridge *bridge, int column, int first, int end) {
    int margin = 6 + 2 * (end - first) + (int)fmin(0.15 * bridge->trial->rate, 50);
    filler f = {.bridge = bridge,
                .column = column,
                .body = body_of(bridge->model, column),
                .first = first,
                .end = end,
                .low = dm_max(first - margin, 0),
                .high = dm_min(end + margin, bridge->trial->frame_count)};
    dm_estimate best = {NULL, INFINITY};
    double total = 0, heaviest = 0;
    bool is_short = !side_of(&f) && end - first <= QUINTIC_REACH * bridge->trial->rate;
    choose_donors(&f);
    for (method how = side_of(&f) ? RIGID : SPLINE; how < METHOD_COUNT; how++) {
        follow_carrier(&f, how);
        for (int quintic = 0; quintic <= (is_short && how != MODEL); quintic++) {
            f.is_quintic = quintic;
            double expected = expected_error(&f, how),
                   weight = pow(METHODS[how].risk * expected + 1e-9, -3);
            if (!(weight > 0))
                continue;
            if (weight > heaviest)
                best = (dm_estimate){METHODS[how].name, expected};
            for (int frame = first; frame < end; frame++) {
                dm_vec3 point = estimate_at(&f, how, frame);
                bridge->points[frame] = total == 0
                                            ? point
                                            : dm_add_times(point, total / (total + weight),
                                                           dm_sub(bridge->points[frame], point));
            }
            total += weight;
            heaviest = fmax(heaviest, weight);
        }
    }
    return best;
}

dm_status dm_bridge_create(dm_bridge *bridge, const dm_trial *trial,
                           const dm_amendments *amendments, const dm_gap_model *model,
                           dm_arena *arena, dm_error *error) {
    *bridge = (dm_bridge){.trial = trial, .amendments = amendments, .model = model};
    DM_ALLOC(bridge->points, trial->frame_count, arena, error);
    DM_ALLOC(bridge->carriers, trial->frame_count, arena, error);
    DM_ALLOC(bridge->local, trial->frame_count, arena, error);
    return model ? dm_kinematics_create(model->skeleton, &bridge->kinematics, arena, error) : DM_OK;
}

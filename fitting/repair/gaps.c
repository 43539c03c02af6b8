/* The spline, pattern and rigid-body fills of Camargo et al. (2020), and a fill from the model, are
 * one method here. Each has a carrier: nothing, one neighbouring marker, the rigid frame of
 * several, or the marker's body. The marker's path relative to the carrier is interpolated across
 * the gap. */
#include "fitting/repair/gaps.h"

#include <string.h>

#include "core/base/linalg.h"
#include "core/base/number.h"
#include "core/skeleton/kinematics.h"

typedef enum { QUINTIC, SPLINE, PATTERN, RIGID, MODEL, METHOD_COUNT } method;

static const struct {
    const char *name;
    double
        memory; /* seconds for which the path's speed relative to the carrier tells of its future */
} METHODS[METHOD_COUNT] = {
    {"spline", INFINITY}, {"spline", 0.4}, {"pattern", 0.25}, {"rigid", 0.08}, {"model", 0.06}};

enum { MOST_DONORS = 4, REHEARSALS = 3 };

typedef struct {
    const dm_trial *measured;
    const dm_gap_model *model;
    int column, body;
    int first, end; /* the gap */
    int low, high;  /* the frames around it that are looked at */
    int donors[MOST_DONORS], donor_count;
    dm_transform *carriers; /* [frame_count] */
    dm_vec3 *local;         /* [frame_count]: the marker relative to its carrier */
    dm_kinematics kinematics;
} filler;

static dm_vec3 sample(const filler *f, int frame, int column) {
    return dm_trial_frame(f->measured, frame)[column];
}

/* How much the distance to another marker varies around the gap; infinite if it cannot serve. */
static double looseness(const filler *f, int other) {
    enum { LOOKS = 24 };
    const double per_metre = 0.02; /* a far marker turns small errors of angle into large ones */
    for (int frame = dm_max(f->first - 1, 0); frame < dm_min(f->end + 1, f->measured->frame_count);
         frame++)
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
    for (int other = 0; other < f->measured->names.count; other++) {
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
    if (how == MODEL && (f->body == DM_NONE || isnan(f->model->frame_errors[frame]))) {
        carrier.origin = dm_hidden();
    } else if (how == MODEL) {
        dm_kinematics_update(f->model->skeleton, dm_motion_pose(f->model->motion, frame),
                             &f->kinematics);
        carrier = f->kinematics.world_from_body[f->body];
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
        f->carriers[frame] = carrier_at(f, how, frame);
        f->local[frame] =
            dm_unrotate(&f->carriers[frame].rotation,
                        dm_sub(sample(f, frame, f->column), f->carriers[frame].origin));
    }
}

static dm_vec3 local_at(const filler *f, int frame) {
    return frame < f->low || frame >= f->high ? dm_hidden() : f->local[frame];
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
    if (how == QUINTIC)
        return quintic(f, first, end, frame);
    double span = end - first + 1, x = frame - first + 1, y = span - x;
    dm_vec3 slope = dm_times(1 / span, dm_sub(after, before)),
            point = dm_add_times(before, x, slope);
    dm_vec3 bend_before = dm_sub(dm_sub(before, local_at(f, first - 2)), slope);
    dm_vec3 bend_after = dm_sub(slope, dm_sub(local_at(f, end + 1), after));
    double trust = x * y / ((span + 1) * (span + 2)) /
                   (1 + pow(span / f->measured->rate / METHODS[how].memory, 2));
    if (dm_is_seen(bend_before))
        point = dm_add_times(point, trust * (y + 1), bend_before);
    return dm_is_seen(bend_after) ? dm_add_times(point, trust * (x + 1), bend_after) : point;
}

static int side_of(const filler *f) {
    return f->first == 0 ? 1 : f->end == f->measured->frame_count ? -1 : 0;
}

/* The RMS error on made-up gaps of `length` frames beside the real one; NaN if none can be made. */
static double rehearse(const filler *f, method how, int length) {
    double squares = 0, count = 0;
    for (int i = 0; i < 2 * REHEARSALS; i++) {
        int away = 3 + i / 2 * (length + 1) / 2,
            first = i % 2 ? f->end + away : f->first - away - length;
        for (int frame = first; frame < first + length; frame++) {
            double miss = dm_distance(interpolate(f, how, first, first + length, side_of(f), frame),
                                      local_at(f, frame));
            squares += isnan(miss) ? 0 : miss * miss;
            count += !isnan(miss);
        }
    }
    return count > 0 ? sqrt(squares / count) : NAN;
}

static double expected_error(const filler *f, method how) {
    int length = f->end - f->first;
    for (int frame = f->first; frame < f->end; frame++)
        if (!dm_is_seen(dm_apply(&f->carriers[frame],
                                 interpolate(f, how, f->first, f->end, side_of(f), frame))))
            return INFINITY;
    /* From a shorter rehearsal: an error grows fast with the gap when nothing holds the marker, and
     * slowly when its segment does. */
    for (int shorter = length; shorter > 0; shorter = shorter * 2 / 3) {
        double miss = rehearse(f, how, shorter);
        if (!isnan(miss))
            return miss * pow((double)length / shorter, how == QUINTIC   ? 3
                                                        : how == SPLINE  ? 2
                                                        : how == PATTERN ? 1.5
                                                                         : 0.5);
    }
    return INFINITY;
}

static dm_change fill_gap(filler *f, double tolerance, dm_trial *trial) {
    int margin = 6 + 2 * (f->end - f->first) + dm_min((int)(0.1 * trial->rate), 50);
    f->low = dm_max(f->first - margin, 0);
    f->high = dm_min(f->end + margin, trial->frame_count);
    choose_donors(f);
    dm_change change = {DM_LEFT_EMPTY, f->column, f->first, f->end, NULL, INFINITY};
    for (method how = side_of(f) ? RIGID : QUINTIC; how < METHOD_COUNT; how++) {
        follow_carrier(f, how);
        double expected = expected_error(f, how);
        if (!(expected < change.distance))
            continue;
        change.distance = expected;
        if (expected > tolerance)
            continue;
        change.kind = DM_FILLED;
        change.detail = METHODS[how].name;
        for (int frame = f->first; frame < f->end; frame++)
            dm_trial_frame(trial, frame)[f->column] = dm_apply(
                &f->carriers[frame], interpolate(f, how, f->first, f->end, side_of(f), frame));
    }
    return change;
}

static int body_of(const dm_gap_model *model, int column) {
    for (int m = 0; model && m < model->skeleton->marker_count; m++)
        if (model->columns[m] == column)
            return model->skeleton->markers[m].body;
    return DM_NONE;
}

dm_status dm_fill_gaps(dm_trial *trial, const dm_gap_model *model, double tolerance,
                       dm_changes *changes, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_trial measured = *trial; /* so that no fill builds on another */
    size_t samples = (size_t)trial->frame_count * trial->names.count;
    filler f = {.measured = &measured, .model = model};
    DM_ALLOC(measured.positions, samples, &scratch, error);
    memcpy(measured.positions, trial->positions, samples * sizeof(dm_vec3));
    DM_ALLOC(f.carriers, trial->frame_count, &scratch, error);
    DM_ALLOC(f.local, trial->frame_count, &scratch, error);
    if (model)
        DM_TRY(dm_kinematics_create(model->skeleton, &f.kinematics, &scratch, error));
    for (f.column = 0; f.column < trial->names.count; f.column++) {
        f.body = body_of(model, f.column);
        for (f.first = 0; f.first < trial->frame_count; f.first = f.end + 1) {
            for (f.end = f.first;
                 f.end < trial->frame_count && !dm_is_seen(sample(&f, f.end, f.column));)
                f.end++;
            if (f.end > f.first)
                DM_TRY(dm_changes_add(changes, fill_gap(&f, tolerance, trial), arena, error));
        }
    }
    return DM_OK;
}

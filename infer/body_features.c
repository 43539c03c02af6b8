#include "infer/body_features.h"

#include "core/base/number.h"

dm_status dm_body_features_create(dm_body_features *features, dm_arena *arena, dm_error *error) {
    dm_body_features *f = features;
    DM_ALLOC(f->bones, 2 * f->bone_count, arena, error);
    DM_ALLOC(f->limits, f->bone_count, arena, error);
    DM_ALLOC(f->planes, 2 * f->plane_count, arena, error);
    DM_ALLOC(f->movers, f->mover_count, arena, error);
    DM_ALLOC(f->anchors, 2 * f->marker_count, arena, error);
    DM_ALLOC(f->closeness, f->keypoint_count * f->keypoint_count, arena, error);
    DM_ALLOC(f->taps, 2 * (f->past + 1 + f->future), arena, error);
    return DM_OK;
}

/* One frame's part of the work. The axes are forwards, up and right. */
typedef struct {
    float *credible, *filled, *smooth, *staleness, *axes, *undamped;
} frame_work;

static frame_work work_of(const dm_body_features *f, const dm_sequence *sequence, int frame) {
    ptrdiff_t count = f->keypoint_count;
    float *start = sequence->work + (size_t)frame * dm_body_work_size(f);
    return (frame_work){start,
                        start + 3 * count,
                        start + 6 * count,
                        start + 9 * count,
                        start + 10 * count,
                        start + 10 * count + 9};
}

static void store(float *values, ptrdiff_t point, dm_vec3 v) {
    for (int k = 0; k < 3; k++)
        values[3 * point + k] = (float)v.e[k];
}

static dm_mat3 axes_of(frame_work work) {
    return (dm_mat3){{dm_vec_at(work.axes, 0), dm_vec_at(work.axes, 1), dm_vec_at(work.axes, 2)}};
}

typedef struct {
    const dm_body_features *f;
    dm_columns columns;
    const dm_sequence *sequence;
} source;

static void screen_frame(const source *s, int frame) {
    const float *given = s->sequence->keypoints + 3 * (ptrdiff_t)frame * s->columns.count;
    float *credible = work_of(s->f, s->sequence, frame).credible;
    for (int i = 0; i < s->f->keypoint_count; i++)
        store(credible, i, dm_vec_at(given, s->columns.of[i]));
    for (ptrdiff_t b = 0; b < s->f->bone_count; b++) {
        const int *ends = s->f->bones + 2 * b;
        if (dm_distance(dm_vec_at(given, s->columns.of[ends[0]]),
                        dm_vec_at(given, s->columns.of[ends[1]])) >
            s->f->limits[b] * s->sequence->person.height)
            store(credible, ends[1], dm_hidden());
    }
}

static dm_vec3 measured(const source *s, int frame, int keypoint) {
    return dm_vec_at(work_of(s->f, s->sequence, frame).credible, keypoint);
}

/* The nearest frame in that direction that has the keypoint; or negative. */
static int nearest_seen(const source *s, int frame, int keypoint, int step) {
    if (step > 0 && s->f->future == 0)
        return -1;
    while (frame >= 0 && frame < s->sequence->frames && !dm_is_seen(measured(s, frame, keypoint)))
        frame += step;
    return frame < s->sequence->frames ? frame : -1;
}

/* A straight line across the gap, plus what the neighbours do beside theirs. */
static dm_vec3 bridge(const source *s, int frame, int keypoint, int before, int after) {
    const double least_weight = 1e-3;
    double share = after > before ? (double)(frame - before) / (after - before) : 0,
           weights = least_weight;
    dm_vec3 line = {{0}}, detour = {{0}};
    for (int j = 0; j < s->f->keypoint_count; j++) {
        dm_vec3 straight = dm_add_times(dm_times(1 - share, measured(s, before, j)), share,
                                        measured(s, after, j)),
                aside = dm_sub(measured(s, frame, j), straight);
        double weight = s->f->closeness[keypoint * s->f->keypoint_count + j];
        line = j == keypoint ? straight : line;
        if (dm_is_seen(aside)) {
            detour = dm_add_times(detour, weight, aside);
            weights += weight;
        }
    }
    return dm_add_times(line, 1 / weights, detour);
}

static void fill_frame(const source *s, int frame) {
    int count = s->f->keypoint_count;
    frame_work work = work_of(s->f, s->sequence, frame);
    for (int i = 0; i < count; i++) {
        int before = nearest_seen(s, frame, i, -1), after = nearest_seen(s, frame, i, 1);
        before = before < 0 ? after : before;
        after = after < 0 ? before : after;
        float age = fminf(fabsf((float)(frame - before)), fabsf((float)(after - frame)));
        work.staleness[i] = before < 0 ? 1 : age / (age + DM_HALF_STALE);
        if (before >= 0)
            store(work.filled, i,
                  age == 0 ? measured(s, frame, i) : bridge(s, frame, i, before, after));
    }
    for (int i = 0; i < count; i++) { /* one that was never seen goes among its neighbours */
        dm_vec3 sum = {{0}};
        double weights = 1e-12;
        if (work.staleness[i] < 1)
            continue;
        for (int j = 0; j < count; j++)
            if (work.staleness[j] < 1) {
                sum = dm_add_times(sum, s->f->closeness[i * count + j], dm_vec_at(work.filled, j));
                weights += s->f->closeness[i * count + j];
            }
        store(work.filled, i, dm_times(1 / weights, sum));
    }
}

/* Beyond its ends, a sequence is continued by its point reflection; a causal one stands still. */
DM_WIDE_IF_POSSIBLE
static void smooth_frame(const source *s, int frame, float *restrict fine, float *restrict coarse) {
    const dm_body_features *f = s->f;
    int values = 3 * f->keypoint_count, length = f->past + 1 + f->future,
        last = s->sequence->frames - 1;
    const float *here = work_of(f, s->sequence, frame).filled;
    for (int i = 0; i < values; i++)
        fine[i] = coarse[i] = 0;
    for (int tap = 0; tap < length; tap++) {
        int at = frame + tap - f->past, end = dm_min(dm_max(at, 0), last),
            image = f->future == 0 ? end : dm_min(dm_max(2 * end - at, 0), last);
        const float *pivot = work_of(f, s->sequence, end).filled,
                    *other = work_of(f, s->sequence, image).filled;
        float first = f->taps[tap], second = f->taps[length + tap];
        for (int i = 0; i < values; i++) {
            float value = (pivot[i] - here[i]) + (pivot[i] - other[i]);
            fine[i] += first * value;
            coarse[i] += second * value;
        }
    }
}

static dm_vec3 direction(dm_vec3 v, double shortest) {
    return dm_times(1 / sqrt(dm_dot(v, v) + shortest * shortest), v);
}

static void find_axes(frame_work work) {
    const double tiny = 1e-6;
    dm_vec3 right = {{0}}, up = {{0}};
    for (int i = 0; i < DM_TRUNK_POINTS; i++) {
        right = dm_add_times(right, i % 2 ? -1 : 1, dm_vec_at(work.smooth, i));
        up = dm_add_times(up, i < DM_RIGHT_SHOULDER ? -1 : 1, dm_vec_at(work.smooth, i));
    }
    up = direction(up, tiny);
    dm_vec3 forwards = direction(dm_cross(up, right), tiny);
    store(work.axes, 0, forwards);
    store(work.axes, 1, up);
    store(work.axes, 2, dm_cross(forwards, up));
}

/* The vectors come first, and then the plain numbers. */
static void describe_frame(const source *s, int frame, float *out) {
    const dm_body_features *f = s->f;
    frame_work work = work_of(f, s->sequence, frame);
    float fine[3 * DM_MOST_BODY_KEYPOINTS] = {0}, coarse[3 * DM_MOST_BODY_KEYPOINTS] = {0};
    double per_height = 1 / s->sequence->person.height;
    ptrdiff_t count = f->keypoint_count, first_bone = 2 * count, next = first_bone;
    float *numbers = out + 3 * (first_bone + f->bone_count + f->plane_count + f->mover_count + 1);
    smooth_frame(s, frame, fine, coarse);
    for (ptrdiff_t i = 0; i < 3 * count; i++)
        work.smooth[i] = work.filled[i] + fine[i];
    find_axes(work);
    dm_mat3 axes = axes_of(work);
    for (ptrdiff_t i = 0; i < count; i++) {
        store(out, i, dm_rotate(&axes, dm_times(-per_height, dm_vec_at(fine, i))));
        store(out, count + i,
              dm_rotate(&axes,
                        dm_times(per_height, dm_sub(dm_vec_at(fine, i), dm_vec_at(coarse, i)))));
    }
    for (const int *ends = f->bones; ends < f->bones + 2 * (ptrdiff_t)f->bone_count; ends += 2) {
        dm_vec3 bone = dm_times(
            per_height, dm_sub(dm_vec_at(work.smooth, ends[1]), dm_vec_at(work.smooth, ends[0])));
        store(out, next++, dm_rotate(&axes, direction(bone, DM_SHORTEST_BONE)));
        *numbers++ = (float)dm_norm(bone);
    }
    for (const int *pair = f->planes; pair < f->planes + 2 * (ptrdiff_t)f->plane_count; pair += 2)
        store(out, next++,
              dm_cross(dm_vec_at(out, first_bone + pair[0]), dm_vec_at(out, first_bone + pair[1])));
    const float *earlier = work_of(f, s->sequence, dm_max(frame - 1, 0)).smooth;
    for (const int *mover = f->movers; mover < f->movers + f->mover_count; mover++)
        store(out, next++,
              dm_rotate(&axes, dm_times(per_height, dm_sub(dm_vec_at(work.smooth, *mover),
                                                           dm_vec_at(earlier, *mover)))));
    store(out, next, dm_column(&axes, 1));
    for (ptrdiff_t i = 0; i < count; i++)
        *numbers++ = work.staleness[i];
}

void dm_body_features_compute(const dm_body_features *features, dm_columns keypoints,
                              dm_stretch_of stretch, dm_strided out) {
    source s = {features, keypoints, stretch.sequence};
    for (int i = 0; i < stretch.count; i++)
        screen_frame(&s, stretch.first + i);
    for (int i = 0; i < stretch.count; i++)
        fill_frame(&s, stretch.first + i);
    for (int i = 0; i < stretch.count; i++)
        describe_frame(&s, stretch.first + i, out.values + (size_t)i * out.stride);
}

static dm_vec3 anchor_of(const dm_body_features *f, frame_work work, ptrdiff_t marker) {
    return dm_midpoint(dm_vec_at(work.smooth, f->anchors[2 * marker]),
                       dm_vec_at(work.smooth, f->anchors[2 * marker + 1]));
}

void dm_body_features_targets(const dm_body_features *features, dm_columns markers,
                              dm_stretch_of stretch, dm_strided targets) {
    const dm_sequence *s = stretch.sequence;
    for (int frame = stretch.first; frame < stretch.first + stretch.count;
         frame++, targets.values += targets.stride) {
        frame_work work = work_of(features, s, frame);
        dm_mat3 axes = axes_of(work);
        /* Without a trunk there is nothing to learn. */
        double factor =
            fminf(work.staleness[DM_RIGHT_HIP], work.staleness[DM_LEFT_HIP]) < 1 &&
                    fminf(work.staleness[DM_RIGHT_SHOULDER], work.staleness[DM_LEFT_SHOULDER]) < 1
                ? 1 / (DM_BODY_OUTPUT_UNIT * s->person.height)
                : NAN;
        for (int m = 0; m < features->marker_count; m++) {
            dm_vec3 marker =
                dm_vec_at(s->markers, (ptrdiff_t)frame * markers.count + markers.of[m]);
            store(targets.values, m,
                  dm_rotate(&axes, dm_times(factor, dm_sub(marker, anchor_of(features, work, m)))));
        }
    }
}

static void damp(const dm_body_features *f, dm_columns markers, const dm_sequence *s, int frame) {
    dm_damper damper = dm_body_damper(f);
    int first = frame - DM_DAMPER_PAST;
    if (first < 0 || first + damper.count > s->frames) {
        damper = (dm_damper){1, {1}};
        first = frame;
    }
    for (int m = 0; m < f->marker_count; m++) {
        dm_vec3 sum = {{0}};
        for (int tap = 0; tap < damper.count; tap++)
            sum = dm_add_times(sum, damper.taps[tap],
                               dm_vec_at(work_of(f, s, first + tap).undamped, m));
        store(s->markers, (ptrdiff_t)frame * markers.count + markers.of[m], sum);
    }
}

void dm_body_features_place(const dm_body_features *features, dm_columns markers,
                            dm_stretch_of stretch, dm_strided outputs) {
    double unit = DM_BODY_OUTPUT_UNIT * stretch.sequence->person.height;
    for (int i = 0; i < stretch.count; i++, outputs.values += outputs.stride) {
        frame_work work = work_of(features, stretch.sequence, stretch.first + i);
        dm_mat3 axes = axes_of(work);
        for (int m = 0; m < features->marker_count; m++)
            store(work.undamped, m,
                  dm_add_times(anchor_of(features, work, m), unit,
                               dm_unrotate(&axes, dm_vec_at(outputs.values, m))));
    }
    for (int i = 0; i < stretch.count; i++)
        damp(features, markers, stretch.sequence, stretch.first + i);
}

void dm_body_features_show(const dm_body_features *features, bool *seen, bool *shown) {
    for (ptrdiff_t b = features->bone_count - 1; b >= 0; b--) {
        const int *ends = features->bones + 2 * b;
        seen[ends[0]] = seen[ends[0]] || (ends[1] >= DM_TRUNK_POINTS && seen[ends[1]]);
    }
    bool trunk = (seen[DM_RIGHT_HIP] || seen[DM_LEFT_HIP]) &&
                 (seen[DM_RIGHT_SHOULDER] || seen[DM_LEFT_SHOULDER]);
    for (ptrdiff_t m = 0; m < features->marker_count; m++)
        shown[m] = trunk && (seen[features->anchors[2 * m]] || seen[features->anchors[2 * m + 1]]);
}

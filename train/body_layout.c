#include "train/body_layout.h"

#include "core/base/number.h"
#include "fitting/scaling/segments.h"

/* Each of these tables holds for both sides. */
static const char *const BONES[][2] = {
    {"Hip", "Shoulder"},    {"Hip", "Knee"},       {"Knee", "Ankle"},
    {"Ankle", "Heel"},      {"Ankle", "BigToe"},   {"Heel", "BigToe"},
    {"BigToe", "SmallToe"}, {"Shoulder", "Elbow"}, {"Elbow", "Wrist"}};
static const int PLANES[][2] = {{0, 1}, {1, 2}, {2, 5}, {5, 6}, {7, 8}}; /* of those bones */
static const char *const MOVERS[] = {"Hip", "Ankle"};
static const char *const ANCHORS[DM_SEGMENT_COUNT] = {
    [DM_OTHER_SEGMENT] = "Hip", [DM_PELVIS] = "Hip",    [DM_TRUNK] = "Shoulder",
    [DM_THIGH] = "Knee",        [DM_SHANK] = "Ankle",   [DM_FOOT] = "Ankle",
    [DM_UPPER_ARM] = "Elbow",   [DM_FOREARM] = "Wrist", [DM_HAND] = "Wrist"};

typedef struct {
    const dm_part *part;
    const dm_point_set *points;
    dm_body_features *f;
} layout;

static int find_input(const layout *l, bool left, const char *joint) {
    char name[32];
    dm_print(name, sizeof name, "%c%s", left ? 'L' : 'R', joint);
    return dm_names_find(&l->part->inputs, name);
}

static dm_vec3 input_at(const layout *l, int input) {
    return l->points->at_rest[dm_names_find(&l->points->keypoints, l->part->inputs.items[input])];
}

static int add_bone(dm_body_features *f, int from, int to) {
    if (from < 0 || to < 0)
        return DM_NONE;
    f->bones[2 * (ptrdiff_t)f->bone_count] = from;
    f->bones[2 * f->bone_count + 1] = to;
    return f->bone_count++;
}

static void add_plane(dm_body_features *f, int first, int second) {
    if (first < 0 || second < 0)
        return;
    f->planes[2 * (ptrdiff_t)f->plane_count] = first;
    f->planes[2 * f->plane_count++ + 1] = second;
}

/* The nearest of the inputs that are `allowed`. One on the other kind of limb is a last resort. */
static int nearest_input(const layout *l, dm_vec3 to, bool on_arm, const bool *allowed) {
    int nearest = 0;
    double least = INFINITY;
    for (int i = 0; i < l->f->keypoint_count; i++) {
        bool arm =
            l->points->on_arm[dm_names_find(&l->points->keypoints, l->part->inputs.items[i])];
        double distance = dm_distance(input_at(l, i), to) +
                          (arm != on_arm && i != DM_RIGHT_SHOULDER && i != DM_LEFT_SHOULDER);
        if ((!allowed || allowed[i]) && distance < least) {
            least = distance;
            nearest = i;
        }
    }
    return nearest;
}

/* Returns how many of them are from the table. */
static int choose_bones(const layout *l) {
    dm_body_features *f = l->f;
    bool joined[DM_MOST_BODY_KEYPOINTS] = {true, true, true, true};
    int hips = add_bone(f, DM_LEFT_HIP, DM_RIGHT_HIP);
    add_plane(f, hips, add_bone(f, DM_LEFT_SHOULDER, DM_RIGHT_SHOULDER));
    for (int left = 0; left < 2; left++) {
        int bones[DM_COUNT(BONES)];
        for (int b = 0; b < DM_COUNT(BONES); b++) {
            int from = find_input(l, left, BONES[b][0]), to = find_input(l, left, BONES[b][1]);
            bones[b] = from >= 0 && joined[from] ? add_bone(f, from, to) : DM_NONE;
            if (bones[b] != DM_NONE)
                joined[to] = true;
        }
        for (int p = 0; p < DM_COUNT(PLANES); p++)
            add_plane(f, bones[PLANES[p][0]], bones[PLANES[p][1]]);
        for (int m = 0; m < DM_COUNT(MOVERS); m++)
            if (find_input(l, left, MOVERS[m]) >= 0)
                f->movers[f->mover_count++] = find_input(l, left, MOVERS[m]);
    }
    int usual_bones = f->bone_count;
    for (int i = 0; i < f->keypoint_count; joined[i++] = true)
        if (!joined[i])
            add_bone(f,
                     nearest_input(l, input_at(l, i),
                                   l->points->on_arm[dm_names_find(&l->points->keypoints,
                                                                   l->part->inputs.items[i])],
                                   joined),
                     i);
    return usual_bones;
}

/* Only a bone between neighbouring joints keeps its length. The trunk is never doubted. */
static void choose_limits(const layout *l, int usual_bones) {
    const double stretch = 1.5, slack = 0.09, any = 100;
    for (ptrdiff_t b = 0; b < l->f->bone_count; b++) {
        const int *ends = l->f->bones + 2 * b;
        double length = dm_distance(input_at(l, ends[0]), input_at(l, ends[1]));
        l->f->limits[b] =
            (float)(ends[1] < DM_TRUNK_POINTS || b >= usual_bones
                        ? any
                        : (stretch * length + slack) / dm_builtin_height(&l->points->skeleton));
    }
}

/* A body's markers all get the same anchor, so that their outputs keep its shape. */
static void choose_anchors(const layout *l) {
    const dm_point_set *points = l->points;
    for (ptrdiff_t m = 0; m < l->f->marker_count; m++) {
        int point = points->keypoints.count +
                    dm_names_find(&points->markers, l->part->outputs.items[m]),
            first = points->keypoints.count;
        while (dm_point_body(points, first) != dm_point_body(points, point))
            first++;
        dm_segment segment = dm_segment_of(dm_point_body(points, point));
        for (int end = 0; end < 2; end++) {
            int anchor = find_input(
                l,
                segment <= DM_TRUNK ? end
                                    : dm_text_ends_nocase(dm_point_body(points, point)->name, "_l"),
                ANCHORS[segment]);
            l->f->anchors[2 * m + end] =
                anchor >= 0 ? anchor
                            : nearest_input(l, points->at_rest[first], points->on_arm[point], NULL);
        }
    }
}

/* It falls with the cube of the distance along the bones. */
static void find_closeness(const layout *l) {
    const double shortest = 0.03;
    ptrdiff_t n = l->f->keypoint_count;
    float *d = l->f->closeness;
    for (ptrdiff_t i = 0; i < n * n; i++)
        d[i] = INFINITY;
    for (const int *ends = l->f->bones; ends < l->f->bones + 2 * (ptrdiff_t)l->f->bone_count;
         ends += 2)
        d[ends[0] * n + ends[1]] = d[ends[1] * n + ends[0]] =
            (float)fmax(dm_distance(input_at(l, ends[0]), input_at(l, ends[1])), shortest);
    for (ptrdiff_t via = 0; via < n; via++)
        for (ptrdiff_t i = 0; i < n * n; i++)
            d[i] = fminf(d[i], d[i / n * n + via] + d[via * n + i % n]);
    for (ptrdiff_t i = 0; i < n * n; i++)
        d[i] = i / n == i % n ? 0 : 1 / (d[i] * d[i] * d[i]);
}

/* The present value of a polynomial fitted under a Gaussian: a parabola if it has both sides to go
 * by, and else a line. */
static void find_taps(const dm_body_features *f, double width, float *taps) {
    double moments[5] = {0};
    for (int pass = 0; pass < 2; pass++)
        for (int t = -f->past; t <= f->future; t++) {
            double weight = exp(-t * t / (2 * width * width));
            ptrdiff_t degree = f->future > 0 ? 2 : 1;
            for (int power = 0; power < 5 && pass == 0; power++)
                moments[power] += weight * pow(t, power);
            if (pass == 1)
                taps[t + f->past] =
                    (float)(weight *
                            (moments[2 * degree] - moments[degree] * pow(t, (double)degree)) /
                            (moments[0] * moments[2 * degree] - moments[degree] * moments[degree]));
        }
}

dm_status dm_body_layout_create(dm_part *part, const dm_point_set *points, double rate, bool causal,
                                dm_arena *arena, dm_error *error) {
    const double fine = 0.04, coarse = 0.11; /* seconds */
    int reach = dm_max((int)ceil(2.7 * coarse * rate), 2);
    if (part->inputs.count > DM_MOST_BODY_KEYPOINTS)
        return DM_BAD_ARGUMENT(error,
                               "the body features take up to %d keypoints; pass --features plain",
                               DM_MOST_BODY_KEYPOINTS);
    DM_ALLOC(part->body, 1, arena, error);
    layout l = {part, points, part->body};
    *l.f = (dm_body_features){.keypoint_count = part->inputs.count,
                              .marker_count = part->outputs.count,
                              .bone_count = DM_MOST_BONES,
                              .plane_count = DM_MOST_PLANES,
                              .mover_count = 2 * DM_COUNT(MOVERS),
                              .past = reach,
                              .future = causal ? 0 : reach};
    DM_TRY(dm_body_features_create(l.f, arena, error));
    l.f->bone_count = l.f->plane_count = l.f->mover_count = 0;
    choose_limits(&l, choose_bones(&l));
    choose_anchors(&l);
    find_closeness(&l);
    find_taps(l.f, fmax(fine * rate, 0.6), l.f->taps);
    find_taps(l.f, fmax(coarse * rate, 1), l.f->taps + l.f->past + 1 + l.f->future);
    return DM_OK;
}

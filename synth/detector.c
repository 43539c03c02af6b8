#include "synth/detector.h"

#include "core/base/number.h"
#include "fitting/scaling/segments.h"

/* In mm on the right side of an adult, in the body's axes: the mean offset from OpenCap's place,
 * and its spread between people and detectors; and the usual size of the error that changes. */
typedef struct {
    const char *joint;
    dm_vec3 mean, spread;
    double wander;
} habit;

static const habit HABITS[] = {{"Shoulder", {{0, 10, -38}}, {{15, 12, 12}}, 8},
                               {"Elbow", {{0, 20, 0}}, {{8, 14, 8}}, 10},
                               {"Wrist", {{0, 33, 0}}, {{8, 12, 8}}, 13},
                               {"Hip", {{0, 20, 3}}, {{17, 14, 11}}, 9},
                               {"Knee", {{0, 14, 0}}, {{10, 14, 6}}, 10},
                               {"Ankle", {{0, 0, 0}}, {{9, 13, 6}}, 10},
                               {"Heel", {{0, 2, 8}}, {{11, 9, 8}}, 8},
                               {"Toe", {{-8, 4, 0}}, {{13, 7, 7}}, 10},
                               {"", {{0, 0, 0}}, {{10, 10, 10}}, 10}};

static const habit *habit_of(const dm_point_set *points, int keypoint) {
    const habit *found = HABITS;
    while (!dm_text_ends_nocase(points->keypoints.items[keypoint], found->joint))
        found++;
    return found;
}

static double log_uniform(dm_random *random, double low, double high) {
    return exp(dm_random_uniform(random, log(low), log(high)));
}

static dm_vec3 normal_vector(dm_random *random) {
    dm_vec3 v;
    for (int k = 0; k < 3; k++)
        v.e[k] = dm_random_normal(random);
    return v;
}

/* OpenCap's HRNet puts a foot's two toes within a centimetre of each other. */
static void merge_toes(const dm_point_set *points, double towards_small, dm_skeleton *dressed) {
    for (int left = 0; left < 2; left++) {
        int big = dm_names_find(&points->keypoints, left ? "LBigToe" : "RBigToe"),
            small = dm_names_find(&points->keypoints, left ? "LSmallToe" : "RSmallToe");
        if (big < 0 || small < 0 || dressed->markers[big].body != dressed->markers[small].body)
            continue;
        dm_vec3 *first = &dressed->markers[big].location,
                *second = &dressed->markers[small].location, across = dm_sub(*second, *first);
        *first = dm_add_times(*first, towards_small, across);
        *second = dm_add_times(*first, 0.1, across);
    }
}

void dm_detector_place(const dm_point_set *points, dm_random random, dm_skeleton *dressed) {
    const double own_share = 0.4, merging_detectors = 0.35;
    double size = dm_builtin_height(dressed) / 1.75;
    for (int i = 0; i < points->keypoints.count; i++) {
        const habit *h = habit_of(points, i);
        dm_random both = dm_random_child(random, (uint64_t)dm_min(i, points->twins[i]));
        dm_random own = dm_random_child(both, (uint64_t)i);
        dm_vec3 draw = dm_add_times(normal_vector(&both), own_share, normal_vector(&own)),
                offset = dm_add(h->mean, dm_stretch(h->spread, draw));
        offset.e[2] *= points->twins[i] == i ? 0 : points->at_rest[i].e[2] < 0 ? -1 : 1;
        dressed->markers[i].location =
            dm_add_times(dressed->markers[i].location, size / 1000, offset);
    }
    if (dm_random_happens(&random, merging_detectors))
        merge_toes(points, dm_random_uniform(&random, 0, 0.5), dressed);
}

static bool is_on_foot(const dm_point_set *points, int keypoint) {
    return dm_segment_of(dm_point_body(points, keypoint)) == DM_FOOT;
}

static void shift(dm_pair *pair, int frame, int keypoint, dm_vec3 by) {
    float *at = dm_pair_keypoint(pair, frame, keypoint);
    for (int k = 0; k < 3; k++)
        at[k] += (float)by.e[k];
}

static dm_vec3 direction(const dm_pair *pair, int frame, int from, int to) {
    return dm_unit(dm_sub(dm_pair_point(pair, frame, to), dm_pair_point(pair, frame, from)));
}

/* In a squat the thighs hide the hips, which are then seen inside the fold. */
static void slide_hips(dm_pair *pair, double reach) {
    const dm_point_set *p = pair->points;
    for (int side = 0; side < 2; side++)
        if (p->hips[side] < 0 || p->knees[side] < 0 || p->shoulders[side] < 0)
            return;
    for (int frame = 0; frame < pair->frame_count; frame++) {
        dm_vec3 fold = {{0}};
        for (int side = 0; side < 2; side++)
            fold = dm_add_times(fold, 0.5,
                                dm_add(direction(pair, frame, p->hips[side], p->knees[side]),
                                       direction(pair, frame, p->hips[side], p->shoulders[side])));
        double depth = dm_dot(fold, fold);
        for (int side = 0; side < 2; side++)
            shift(pair, frame, p->hips[side], dm_times(reach * depth / (depth + 0.5), fold));
    }
}

/* The keypoint whose error another shares: the ankle for a foot's, and a big toe for a small one
 * that lies on it. It may share all of it. */
static int leader_of(const dm_pair *pair, int keypoint, bool *wholly) {
    const dm_point_set *p = pair->points;
    const double merged = 0.009 * pair->person.height, ankle_reach = 0.3;
    int leader = DM_NONE;
    *wholly = false;
    for (int j = 0; j < p->keypoints.count && is_on_foot(p, keypoint) && !*wholly; j++) {
        *wholly = j < keypoint &&
                  dm_distance(dm_pair_point(pair, 0, j), dm_pair_point(pair, 0, keypoint)) < merged;
        if (*wholly || (!is_on_foot(p, j) && p->at_rest[j].e[2] * p->at_rest[keypoint].e[2] > 0 &&
                        dm_distance(p->at_rest[j], p->at_rest[keypoint]) < ankle_reach))
            leader = j;
    }
    return leader;
}

/* One recording's errors. Each is white noise through two first-order filters. */
typedef struct {
    int count, leaders[DM_MOST_POINTS];
    bool wholly[DM_MOST_POINTS];
    float sizes[DM_MOST_POINTS], slow[3 * DM_MOST_POINTS], smooth[3 * DM_MOST_POINTS];
    float memory, smoothing, jitter;
    dm_vec3
        depth; /* the cameras' direction, as long as the share by which errors are larger in it */
} drift;

static void start_drift(drift *d, const dm_pair *pair, double rate, dm_random *random) {
    double level = exp(0.45 * dm_random_normal(random)) / 1000,
           heading = dm_random_uniform(random, 0, DM_PI);
    d->count = pair->points->keypoints.count;
    d->memory = (float)exp(-1 / (rate * log_uniform(random, 0.08, 1.2)));
    d->smoothing = (float)exp(-1 / (rate * log_uniform(random, 0.006, 0.06)));
    d->jitter = (float)log_uniform(random, 0.0003, 0.012);
    d->depth = dm_times(dm_random_uniform(random, 0, 1), dm_vec(cos(heading), 0, sin(heading)));
    for (int i = 0; i < d->count; i++) {
        d->leaders[i] = leader_of(pair, i, &d->wholly[i]);
        d->sizes[i] = (float)(level * habit_of(pair->points, i)->wander *
                              exp(0.3 * dm_random_normal(random)));
    }
    dm_random_add_noise(random, 1, d->slow, 3 * (size_t)d->count);
    for (int i = 0; i < 3 * d->count; i++)
        d->smooth[i] = d->slow[i];
}

static void add_drift(dm_pair *pair, double rate, dm_random *random) {
    const double upright_share = 0.8, followed_share = 0.8;
    drift d = {0};
    start_drift(&d, pair, rate, random);
    size_t values = 3 * (size_t)d.count;
    for (int frame = 0; frame < pair->frame_count; frame++) {
        float jitter[3 * DM_MOST_POINTS] = {0};
        dm_vec3 errors[DM_MOST_POINTS];
        for (size_t i = 0; i < values; i++)
            d.slow[i] *= d.memory;
        dm_random_add_noise(random, sqrtf(1 - d.memory * d.memory), d.slow, values);
        dm_random_add_noise(random, d.jitter, jitter, values);
        for (size_t i = 0; i < values; i++) {
            d.smooth[i] = d.slow[i] + d.smoothing * (d.smooth[i] - d.slow[i]);
            errors[i / 3].e[i % 3] = d.sizes[i / 3] * d.smooth[i] + jitter[i];
        }
        for (int i = 0; i < d.count; i++) {
            int own = d.wholly[i] ? d.leaders[i] : i;
            dm_vec3 e = dm_add_times(errors[own], d.wholly[i] ? 0.1 : 0, errors[i]);
            if (d.leaders[own] != DM_NONE)
                e = dm_add_times(e, followed_share, errors[d.leaders[own]]);
            e.e[1] *= upright_share;
            shift(pair, frame, i, dm_add_times(e, dm_dot(e, d.depth), d.depth));
        }
    }
}

/* The frames of an event that may have begun before the pair, or end after it. */
typedef struct {
    int first, length;
} span;

static span draw_span(const dm_pair *pair, int longest, dm_random *random) {
    int length = 1 + dm_random_below(random, dm_max(longest, 1));
    return (span){dm_random_below(random, pair->frame_count + length - 1) - length + 1, length};
}

#define EACH_FRAME(s, pair)                                                                        \
    for (int frame = dm_max((s).first, 0);                                                         \
         frame < dm_min((s).first + (s).length, (pair)->frame_count); frame++)

/* A number whose mean is `expected`. */
static int draw_count(double expected, dm_random *random) {
    return (int)(expected + dm_random_uniform(random, 0, 1));
}

static void add_outliers(dm_pair *pair, double rate, dm_random *random) {
    const double most_in_a_second = 1.5, longest = 0.25;
    int count = draw_count(pow(dm_random_uniform(random, 0, 1), 2) * most_in_a_second *
                               pair->frame_count / rate,
                           random);
    for (int event = 0; event < count; event++) {
        bool gross = dm_random_happens(random, 0.12);
        span s = draw_span(pair, (int)((gross ? 1 : longest) * rate), random);
        int keypoint = dm_random_below(random, pair->points->keypoints.count);
        bool on_limb = pair->points->on_arm[keypoint] || pair->points->at_rest[keypoint].e[1] < 0.6;
        double size = log_uniform(random, 0.02, gross && on_limb ? 0.8 : 0.15);
        dm_vec3 peak = dm_times(size, normal_vector(random));
        EACH_FRAME (s, pair)
            shift(pair, frame, keypoint,
                  dm_times(sin(DM_PI * (frame - s.first + 0.5) / s.length), peak));
    }
}

/* A limb changes sides from some height down. Triangulation and filters often blend the two. */
static void add_exchanges(dm_pair *pair, double rate, dm_random *random) {
    const double in_a_second = 0.06, longest = 0.15;
    const dm_point_set *p = pair->points;
    for (int count = draw_count(in_a_second * pair->frame_count / rate, random); count > 0;
         count--) {
        span s = draw_span(pair, (int)(longest * rate), random);
        bool arms = dm_random_happens(random, 0.25), blended = dm_random_happens(random, 0.5);
        double below =
            arms ? dm_random_uniform(random, 0.9, 1.2) : dm_random_uniform(random, 0.15, 0.6);
        EACH_FRAME (s, pair)
            for (int i = 0; i < p->keypoints.count; i++) {
                if (p->twins[i] <= i || p->on_arm[i] != arms || p->at_rest[i].e[1] > below)
                    continue;
                double share = blended ? sin(DM_PI * (frame - s.first + 0.5) / s.length) : 1;
                dm_vec3 gap =
                    dm_sub(dm_pair_point(pair, frame, p->twins[i]), dm_pair_point(pair, frame, i));
                shift(pair, frame, i, dm_times(share, gap));
                shift(pair, frame, p->twins[i], dm_times(-share, gap));
            }
    }
}

void dm_detector_add_errors(dm_pair *pair, double rate, dm_random *random) {
    const double longest_slide = 0.085; /* of the height */
    slide_hips(pair,
               longest_slide * pair->person.height * pow(dm_random_uniform(random, 0, 1), 1.5));
    add_drift(pair, rate, random);
    add_outliers(pair, rate, random);
    add_exchanges(pair, rate, random);
}

static void hide(dm_pair *pair, span s, int keypoint) {
    EACH_FRAME (s, pair)
        shift(pair, frame, keypoint, dm_hidden());
}

/* Runs may overlap, so there are a few more than the share alone would need. */
void dm_detector_hide_runs(dm_pair *pair, double share, int longest, dm_random *random) {
    double mean = (dm_max(longest, 1) + 1) / 2.0,
           runs = -log(1 - share) * (pair->frame_count + mean) / mean;
    int keypoints = pair->points->keypoints.count;
    for (int count = draw_count(runs * keypoints, random); count > 0; count--) {
        span s = draw_span(pair, longest, random);
        hide(pair, s, dm_random_below(random, keypoints));
    }
}

void dm_detector_hide_feet(dm_pair *pair) {
    for (int i = 0; i < pair->points->keypoints.count; i++)
        if (is_on_foot(pair->points, i))
            hide(pair, (span){0, pair->frame_count}, i);
}

static void hide_arms(dm_pair *pair) {
    const dm_point_set *p = pair->points;
    for (int i = 0; i < p->keypoints.count; i++)
        if (p->on_arm[i])
            hide(pair, (span){0, pair->frame_count}, i);
    for (size_t i = 0; i < (size_t)pair->frame_count * dm_pair_marker_values(pair); i++)
        if (p->on_arm[p->keypoints.count + (int)(i / 3) % p->markers.count])
            pair->markers[i] = NAN;
}

void dm_detector_add_gaps(dm_pair *pair, double rate, dm_random *random) {
    const dm_point_set *p = pair->points;
    span whole = {0, pair->frame_count}, brief = draw_span(pair, (int)(0.4 * rate), random);
    int chosen = dm_random_below(random, p->keypoints.count);
    bool no_small_toes = dm_random_happens(random, 0.1),
         near_chosen = dm_random_happens(random, 0.2), blackout = dm_random_happens(random, 0.04);
    if (dm_random_happens(random, 0.7))
        dm_detector_hide_runs(pair, dm_random_uniform(random, 0, 0.22), (int)(0.55 * rate), random);
    if (dm_random_happens(random, 0.2))
        dm_detector_hide_feet(pair);
    if (dm_random_happens(random, 0.05))
        hide_arms(pair);
    if (dm_random_happens(random, 0.12) && !p->on_arm[chosen])
        hide(pair, whole, chosen);
    for (int i = 0; i < p->keypoints.count; i++) {
        if (no_small_toes && dm_text_ends_nocase(p->keypoints.items[i], "SmallToe"))
            hide(pair, whole, i);
        if (blackout || (near_chosen && dm_distance(p->at_rest[i], p->at_rest[chosen]) < 0.25))
            hide(pair, brief, i);
    }
}

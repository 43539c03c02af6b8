/* Features in the trunk's own frame, which do not change with the subject's place or heading.
 *
 * A keypoint that is impossibly far from the one before it counts as a gap. Gaps are filled from
 * the neighbouring keypoints, and flagged. The keypoints are smoothed finely and coarsely, and the
 * network gets what each smoothing took away, so that it can choose how much to put back. It also
 * gets what it would be slow to learn: the bones' directions, and the normals of the planes that
 * they span. It predicts each marker from a smoothed keypoint of its segment. */
#ifndef DM_INFER_BODY_FEATURES_H
#define DM_INFER_BODY_FEATURES_H

#include "infer/sequence.h"

enum { DM_RIGHT_HIP, DM_LEFT_HIP, DM_RIGHT_SHOULDER, DM_LEFT_SHOULDER, DM_TRUNK_POINTS };
enum {
    DM_MOST_BODY_KEYPOINTS = 128,
    DM_MOST_BONES = 160,
    DM_MOST_PLANES = 32,
    DM_MOST_TAPS = 2001
};

/* Outputs are in this share of the height, which makes them of about the size of the features. */
#define DM_BODY_OUTPUT_UNIT 0.05F

/* A bone that is much shorter than this share of the height has no direction. */
#define DM_SHORTEST_BONE 0.012F

/* The frames without a keypoint that make its flag one half. */
#define DM_HALF_STALE 4.0F

/* Keypoints are counted as the part's inputs are, and the trunk's four come first. */
typedef struct {
    int keypoint_count, marker_count, bone_count, plane_count, mover_count;
    int past, future; /* frames that the smoothings reach; a causal network has no future */
    int *bones;       /* [bone_count][2]: from a keypoint to one further from the trunk */
    float *limits;    /* [bone_count]: the longest that it can be, as a share of the height */
    int *planes;      /* [plane_count][2]: bones */
    int *movers;      /* [mover_count]: keypoints whose velocities are features */
    int *anchors;     /* [marker_count][2]: keypoints, from whose midpoint it is predicted */
    float *closeness; /* [keypoint_count][keypoint_count]: a neighbour's weight in filling */
    float *taps;      /* [2][past + 1 + future]: the fine smoothing and the coarse */
} dm_body_features;

static inline int dm_body_feature_count(const dm_body_features *f) {
    return 7 * f->keypoint_count + 4 * f->bone_count + 3 * (f->plane_count + f->mover_count + 1) +
           2;
}

/* The floats of a sequence's `work` for each frame. */
static inline size_t dm_body_work_size(const dm_body_features *f) {
    return 10 * (size_t)f->keypoint_count + 9 + 3 * (size_t)f->marker_count;
}

/* On input unlike any that it learnt from, an LSTM can swing from frame to frame. So the markers
 * pass a filter that stops half the rate and has no lag. Frames too near an end for it stay as they
 * are. */
enum { DM_DAMPER_PAST = 2, DM_MOST_DAMPER_TAPS = 5 };

typedef struct {
    int count;
    float taps[DM_MOST_DAMPER_TAPS];
} dm_damper;

static inline dm_damper dm_body_damper(const dm_body_features *f) {
    return f->future > 0 ? (dm_damper){5, {-0.0625F, 0.25F, 0.625F, 0.25F, -0.0625F}}
                         : (dm_damper){3, {-0.25F, 0.5F, 0.75F}};
}

/* With the counts set, allocates the arrays. */
dm_status dm_body_features_create(dm_body_features *features, dm_arena *arena, dm_error *error);

/* The features of a stretch but the last two, the height and the mass. The frames before it must
 * have had their turn; with a `future`, it must be the whole sequence. */
void dm_body_features_compute(const dm_body_features *features, dm_columns keypoints,
                              dm_stretch_of stretch, dm_strided out);

/* Once those are computed: the outputs that would give the markers, and the reverse. */
void dm_body_features_targets(const dm_body_features *features, dm_columns markers,
                              dm_stretch_of stretch, dm_strided targets);
void dm_body_features_place(const dm_body_features *features, dm_columns markers,
                            dm_stretch_of stretch, dm_strided outputs);

/* Sets shown[marker_count] from seen[keypoint_count], which it changes. A marker needs a hip, a
 * shoulder and its anchor, for each of which a keypoint further along the limb may stand in. */
void dm_body_features_show(const dm_body_features *features, bool *seen, bool *shown);

#endif

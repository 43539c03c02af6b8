/* The frames that a network runs over at once. */
#ifndef DM_INFER_SEQUENCE_H
#define DM_INFER_SEQUENCE_H

#include "core/base/trial.h"

typedef struct {
    const float *keypoints; /* [frames][keypoints][3] */
    float *markers;         /* [frames][markers][3]; a part sets its own */
    dm_person person;
    int frames;
    float *work; /* for each frame, as much as the features need */
} dm_sequence;

typedef struct {
    const dm_sequence *sequence;
    int first, count;
} dm_stretch_of;

static inline dm_stretch_of dm_whole(const dm_sequence *sequence) {
    return (dm_stretch_of){sequence, 0, sequence->frames};
}

/* Where a part's points are among the `count` of each frame. */
typedef struct {
    int *of, count;
} dm_columns;

/* Each frame's values lie `stride` after the one before. */
typedef struct {
    float *values;
    size_t stride;
} dm_strided;

#endif

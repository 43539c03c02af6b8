/* What training minimises: the weighted squares of the outputs' errors and, if wanted, of how far
 * those errors turn and deform each segment. A target that is NaN counts for nothing. */
#ifndef DM_TRAIN_LOSS_H
#define DM_TRAIN_LOSS_H

#include <stddef.h>

/* The markers of one segment. With fewer than three, it has no turn. */
typedef struct {
    int count, *markers;
} dm_marker_group;

enum { DM_MOST_GROUPS = 64 };

typedef struct {
    const float *weights; /* [outputs] */
    const dm_marker_group *groups;
    int group_count;
    double lever; /* in the outputs' unit: a turn or stretch costs as if at a marker this far out */
    double rigidity; /* the weight of the changes of the distances within a segment */
    /* In the outputs' unit. Where a group's RMS error in a sequence is beyond it, that counts by
     * its size and not by its square. Unless it is zero, each marker must be in one group. */
    double robust;
} dm_loss;

typedef struct {
    const float *targets;
    float *values;
    int outputs, frames;
    size_t stride; /* from a frame to the next, in both */
} dm_loss_sequence;

/* Returns `share` times the sum of the frames' losses, and replaces the values by its gradient. */
double dm_loss_apply(const dm_loss *loss, double share, dm_loss_sequence sequence);

#endif

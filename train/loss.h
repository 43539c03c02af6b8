/* What training minimises: the weighted squares of the outputs' errors and, if wanted, of how far
 * those errors turn and deform each segment. A target that is NaN counts for nothing. */
#ifndef DM_TRAIN_LOSS_H
#define DM_TRAIN_LOSS_H

#include <stddef.h>

/* The markers of one segment: three or more. */
typedef struct {
    int count, *markers;
} dm_marker_group;

typedef struct {
    const float *weights; /* [outputs] */
    const dm_marker_group *groups;
    int group_count;
    double lever; /* in the outputs' unit: a turn costs as much as moving a marker this far out */
    double rigidity; /* the weight of what is left of the errors after a shift and a turn */
} dm_loss;

/* Returns `share` times the loss of one frame's values[outputs], and replaces them by its gradient.
 */
double dm_loss_apply(const dm_loss *loss, int outputs, double share, const float *targets,
                     float *values);

#endif

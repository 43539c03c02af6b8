/* The paper's accuracy task: keypoints from video against the fit of the same trials' markers. */
#ifndef DM_TRAIN_EVALUATION_ACCURACY_H
#define DM_TRAIN_EVALUATION_ACCURACY_H

#include "train/evaluation/study.h"

/* Each folder of `videos` goes with the same place in `labs`, and holds one subject. Trials are
 * paired by name. The video is brought to the laboratory's clock, heading and origin, and `summary`
 * says by how much. What `person` lacks comes from the metadata, or else from the markers. */
dm_status dm_evaluate_accuracy(const dm_names *videos, const dm_names *labs, dm_person person,
                               const dm_contest *contest, json_t **summary, dm_arena *arena,
                               dm_error *error);

#endif

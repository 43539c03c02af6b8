/* One trial's errors, and their means over subjects. */
#ifndef DM_TRAIN_EVALUATION_SCORES_H
#define DM_TRAIN_EVALUATION_SCORES_H

#include "core/skeleton/motion.h"
#include "formats/text/json.h"

/* The paper's coordinates are the rotations and then the translations. */
enum { DM_SCORED_ROTATIONS = 18, DM_SCORED_COORDINATES = 21 };

typedef struct {
    const char *subject, *dataset, *activity;
    double seconds;
    double markers;                            /* RMS distance in mm; NaN without markers */
    double coordinates[DM_SCORED_COORDINATES]; /* RMS, in degrees and mm */
    double pelvis; /* RMS angle in degrees between its two orientations */
} dm_trial_score;

/* Sets the last two, from motions of the built-in skeleton on the same times. */
void dm_score_motion(const dm_skeleton *skeleton, const dm_motion *truth, const dm_motion *found,
                     dm_trial_score *score);

/* A kind of movement, by rules on the motion. The floor is at zero. */
const char *dm_activity_of(const dm_skeleton *skeleton, const dm_motion *motion, double height);

/* A subject's trials count by their length, and the subjects alike. Each figure has its `mean`, and
 * the `low` and `high` ends of its 95% interval over the subjects. A subject's scores are adjacent.
 */
dm_status dm_scores_summarise(const dm_trial_score *scores, int count, json_t *row,
                              dm_error *error);

#endif

/* Why a frame of a fitted trial is not fit to learn from. No test asks which way up the body is, so
 * lying, rolling and acrobatics pass. */
#ifndef DM_DATASETS_CURATION_FAULTS_H
#define DM_DATASETS_CURATION_FAULTS_H

#include "fitting/fit.h"

/* A frame with several gets the first. */
typedef enum {
    DM_SOUND,
    DM_UNSEEN,
    DM_FROZEN,
    DM_INTERPOLATED,
    DM_TOO_FAST,
    DM_FLIPPED,
    DM_BEYOND_LIMIT,
    DM_MISFIT,
    DM_BELOW_FLOOR,
    DM_TOO_SHORT,
    DM_UNUSABLE, /* the whole file */
    DM_DUPLICATE,
    DM_FAULT_COUNT
} dm_fault;

const char *dm_fault_name(dm_fault fault);        /* a few words, for tables */
const char *dm_fault_description(dm_fault fault); /* a clause, for messages */

/* Fails unless some frame shows the pelvis, the trunk, both legs and both feet. */
dm_status dm_check_shows_body(const dm_skeleton *skeleton, const dm_observation *observation,
                              dm_error *error);

/* All are [frame_count]. */
typedef struct {
    dm_fault *faults;
    bool *shows_arms;
    double *soles; /* the height of the lower foot */
} dm_inspection;

/* Finds the faults up to DM_MISFIT. */
dm_status dm_inspect(const dm_fit *fit, int trial, dm_inspection *inspection, dm_arena *arena,
                     dm_error *error);

#endif

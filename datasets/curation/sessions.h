/* Sorting a subject's recordings into those that one skeleton can serve: the same rig of an
 * animation, or the same marker set on a person of the same name and size. */
#ifndef DM_DATASETS_CURATION_SESSIONS_H
#define DM_DATASETS_CURATION_SESSIONS_H

#include "datasets/sources/recipe.h"
#include "fitting/fit.h"

typedef struct {
    const char *key;
    double size; /* of its first trial, as a share of the generic skeleton's */
    dm_recordings recordings;
    dm_fit_options options;
} dm_session;

/* Start it at {0}. */
typedef struct {
    dm_session *items;
    int count;
    /* The last labels that were matched with a marker set, which the next file likely has too. */
    dm_names labels;
    const char *file, *set;
    dm_skeleton dressed;
} dm_sessions;

/* Adds a trial, or one for each person in it. It fails, and adds nothing, if the trial could not be
 * fitted alone or does not show a whole body. A unit that must be wrong is corrected, with a
 * warning. */
dm_status dm_sessions_add(dm_sessions *sessions, dm_trial *trial, const dm_file_rules *rules,
                          dm_names *warnings, dm_arena *arena, dm_error *error);

/* Adds the markers' paths of a model's motion. */
dm_status dm_sessions_add_motion(dm_sessions *sessions, const dm_trial *trial, dm_arena *arena,
                                 dm_error *error);

#endif

/* The corpus: a folder with an index, and one file for each fitted subject. Every subject is the
 * built-in skeleton, scaled. */
#ifndef DM_DATASETS_CORPUS_H
#define DM_DATASETS_CORPUS_H

#include "core/base/path.h"
#include "core/skeleton/motion.h"
#include "formats/text/json.h"

#define DM_CORPUS_INDEX "corpus.json"

typedef enum { DM_TRAIN, DM_VALIDATION, DM_TEST, DM_SPLIT_COUNT, DM_NO_SPLIT } dm_split;

const char *dm_split_name(dm_split split);
dm_split dm_split_parse(const char *name); /* DM_NO_SPLIT for any other word */

/* An unbroken stretch of one trial that passed the checks. */
typedef struct {
    const char *name, *source;
    bool has_arms;
    double marker_error; /* metres */
    dm_motion motion;
    int figure; /* among its subject's */
} dm_clip;

/* One fit of a subject's body. Markers and an animation of the same person each give their own. */
typedef struct {
    const char *marker_set;
    dm_person person;
    bool height_estimated, mass_estimated;
    dm_skeleton skeleton; /* once read, with the 20 keypoints and 43 markers */
} dm_figure;

typedef struct {
    const char *id;
    dm_figure *figures;
    dm_clip *clips;
    int figure_count, clip_count;
} dm_subject;

/* A subject's line in the index. */
typedef struct {
    const char *id; /* "DATASET/NAME" */
    const char *dataset, *source;
    dm_split split;
    double seconds, marker_error;
    const char *person; /* equal for subjects that must share a split; NULL means its id */
    bool held_out;
} dm_corpus_entry;

dm_status dm_corpus_entry_read(const json_t *line, const char *path, dm_corpus_entry *entry,
                               dm_error *error);
json_t *dm_corpus_entry_json(const dm_corpus_entry *entry);

typedef struct {
    const char *folder;
    dm_corpus_entry *entries; /* sorted by id */
    int count;
    json_t *index; /* as it was read, or NULL */
} dm_corpus;

dm_status dm_corpus_open(const char *folder, dm_corpus *corpus, dm_arena *arena, dm_error *error);

/* The index of these entries, with a summary of each dataset and split. */
dm_status dm_corpus_index(const dm_corpus *corpus, json_t **index, dm_arena *arena,
                          dm_error *error);

dm_path dm_subject_path(const char *folder, const char *id);
dm_status dm_subject_read(const char *folder, const char *id, dm_subject *subject, dm_arena *arena,
                          dm_error *error);
dm_status dm_subject_write(const char *folder, const dm_subject *subject, dm_error *error);

#endif

/* What became of one subject's files. The corpus's index and card are sums of these, so a later run
 * need not read a subject that has not changed. */
#ifndef DM_DATASETS_CURATION_RECORD_H
#define DM_DATASETS_CURATION_RECORD_H

#include "datasets/corpus.h"
#include "datasets/curation/faults.h"
#include "datasets/curation/twins.h"

typedef struct {
    const char *source;
    const char *twin; /* the source that is kept in its place; or NULL */
    int frame_count;  /* zero if it was not fitted */
    double seconds[DM_FAULT_COUNT];
    double error_sum; /* over its sound time, in metre seconds */
    dm_signature signature;
} dm_take;

typedef struct {
    const char *fingerprint; /* of all that the result depends on */
    dm_take *takes;
    int take_count;
    dm_names rejections, warnings; /* each begins with its file */
    json_t *cells;                 /* of the clips: [cell, seconds] for each that occurs */
    json_t *ranges;                /* of the clips: [least, most] degrees, by coordinate */
} dm_record;

/* Adds one that has no time yet. `*take` lasts until the next is added. */
dm_status dm_record_add_take(dm_record *record, const char *source, dm_take **take, dm_arena *arena,
                             dm_error *error);

double dm_take_duration(const dm_take *take);

/* Sets `cells` and `ranges`. */
dm_status dm_record_survey(dm_record *record, const dm_subject *subject, dm_arena *arena,
                           dm_error *error);

dm_status dm_record_read(const char *path, dm_record *record, dm_arena *arena, dm_error *error);
dm_status dm_record_write(const char *path, const dm_record *record, dm_error *error);

#endif

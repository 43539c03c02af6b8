/* One subject's files to its clips: reading, fitting and quality control. */
#ifndef DM_DATASETS_CURATION_INTAKE_H
#define DM_DATASETS_CURATION_INTAKE_H

#include "datasets/curation/record.h"
#include "datasets/sources/discovery.h"

typedef struct {
    const dm_discovery *discovery;
    const dm_source *source;
    const dm_file_rules *options; /* the caller's, which come before the recipe's */
} dm_intake;

/* A faulty file, or a subject that cannot be fitted, is a rejection and no failure. The record
 * lacks only its fingerprint. */
dm_status dm_intake_subject(const dm_intake *intake, dm_subject *subject, dm_record *record,
                            dm_arena *arena, dm_error *error);

/* A text that changes with anything that dm_intake_subject depends on. */
dm_status dm_intake_fingerprint(const dm_intake *intake, const char **fingerprint, dm_arena *arena,
                                dm_error *error);

/* How one of the source's files is read, and what is stated of its person. */
dm_status dm_intake_rules(const dm_intake *intake, const char *path, dm_file_rules *rules,
                          dm_arena *arena, dm_error *error);
dm_status dm_intake_person(const dm_intake *intake, dm_person *person, dm_error *error);

#endif

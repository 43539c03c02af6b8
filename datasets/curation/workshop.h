/* A corpus under construction. Each subject's results go to a hidden folder in the corpus as soon
 * as they are ready, where they outlive a killed run. They replace the corpus's own only at the
 * end. */
#ifndef DM_DATASETS_CURATION_WORKSHOP_H
#define DM_DATASETS_CURATION_WORKSHOP_H

#include "datasets/curation/record.h"

typedef struct {
    const char *corpus, *pending;
    const char *unpacked; /* absolute: a folder for the files of archives */
} dm_workshop;

/* Fails if another run has it. When the arena is freed, all goes but the results that are pending.
 */
dm_status dm_workshop_open(dm_workshop *workshop, const char *corpus, dm_arena *arena,
                           dm_error *error);

/* For the other members of the team whose leader has opened it. */
dm_status dm_workshop_visit(dm_workshop *workshop, const char *corpus, dm_arena *arena,
                            dm_error *error);

/* A subject's newest record. Where there is none, its fingerprint is NULL. */
dm_status dm_workshop_read(const dm_workshop *workshop, const char *id, dm_record *record,
                           dm_arena *arena, dm_error *error);

/* The folder that has the subject's newest clips. */
const char *dm_workshop_folder(const dm_workshop *workshop, const char *id);

/* True if the subject's record has this fingerprint, and its clips are there. */
bool dm_workshop_is_current(const dm_workshop *workshop, const char *id, const char *fingerprint);

/* `subject` may be NULL, if its clips stay as they are. */
dm_status dm_workshop_store(const dm_workshop *workshop, const char *id, const dm_subject *subject,
                            const dm_record *record, dm_error *error);

/* Moves the results of these subjects into the corpus, and then the pending `files`, in their
 * order. Subjects in the second list have no clips. */
dm_status dm_workshop_commit(const dm_workshop *workshop, const dm_corpus *kept,
                             const dm_corpus *empty, const dm_names *files, dm_error *error);

/* Forgets a subject's pending results. */
void dm_workshop_discard(const dm_workshop *workshop, const char *id);

#endif

/* A subject of a corpus as files that OpenSim opens. */
#ifndef DM_DATASETS_EXPORT_H
#define DM_DATASETS_EXPORT_H

#include "formats/text/json.h"

/* Writes model.osim and ik/CLIP.mot to `folder`, and for each further figure model_N.osim and
 * ik_N/. `subject` is an id, or its last name if only one ends so. */
dm_status dm_export_subject(const char *corpus, const char *subject, const char *folder,
                            json_t **summary, dm_arena *arena, dm_error *error);

#endif

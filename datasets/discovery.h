/* Finding subjects in folders of recordings. A subject is a folder, and its dataset is the folder
 * above. Folders that only sort one subject's files, such as trials/ or MarkerData/, do not count.
 */
#ifndef DM_DATASETS_DISCOVERY_H
#define DM_DATASETS_DISCOVERY_H

#include "core/base/text.h"

typedef struct {
    const char *id, *dataset;
    const char *folder; /* absolute */
    dm_names marker_files, models, tables;
} dm_source;

typedef struct {
    dm_source *sources; /* sorted by folder */
    int count;
    int animation_files; /* BVH and AMC files, which are not read */
} dm_discovery;

dm_status dm_discover(const dm_names *folders, dm_discovery *discovery, dm_arena *arena,
                      dm_error *error);

/* The subject's own model among those in its folder. */
dm_status dm_source_model(const dm_source *source, const char **model, dm_error *error);

#endif

/* Finding subjects in folders and archives of recordings. A subject is a folder, and its dataset
 * the folder above, unless a recipe or the files' names say otherwise. */
#ifndef DM_DATASETS_SOURCES_DISCOVERY_H
#define DM_DATASETS_SOURCES_DISCOVERY_H

#include "datasets/sources/recipe.h"

#define DM_RECIPE_FILE "densemark.yaml"

/* An archive counts as a folder in what users are shown. Its files are really below `unpacked`,
 * with that whole path repeated. */
typedef struct {
    const char *id, *dataset;
    const char *folder; /* absolute, as shown; there need be no such folder */
    const char *root;   /* of its dataset, as shown */
    const dm_dataset_recipe *recipe;
    const char *person; /* equal for subjects that must share a split; NULL if that is its id */
    dm_names recordings, models, tables; /* real paths */
} dm_source;

typedef struct {
    dm_source *sources; /* sorted by folder */
    int count;
    const char *unpacked;
    bool is_unpacked;    /* another process has done that */
    dm_names tops;       /* the inputs, absolute */
    dm_names rejections; /* of archives */
} dm_discovery;

/* `recipe` is a file or a shipped recipe for all inputs, "none", or NULL to look for each
 * dataset's. Start `discovery` with its folder `unpacked`, and nothing found. */
dm_status dm_discover(const dm_names *inputs, const char *recipe, dm_discovery *discovery,
                      dm_arena *arena, dm_error *error);

/* A real path as users know it. */
const char *dm_discovery_shown(const dm_discovery *discovery, const char *path);

/* The subject's own model among those in its folder. */
dm_status dm_source_model(const dm_source *source, const char **model, dm_error *error);

#endif

/* A dataset's recipe: what its files do not say, or say wrongly. docs/corpus.md lists the keys. */
#ifndef DM_DATASETS_SOURCES_RECIPE_H
#define DM_DATASETS_SOURCES_RECIPE_H

#include <regex.h>

#include "fitting/recordings.h"
#include "formats/text/json.h"

/* One of {0} says nothing. */
typedef struct {
    const char *name; /* of a shipped recipe, or else its file */
    const char *path; /* of its file; NULL if it is shipped */
    json_t *contents;
    regex_t *subject_pattern; /* or NULL */
} dm_dataset_recipe;

dm_status dm_dataset_recipe_read(const char *path, dm_dataset_recipe *recipe, dm_arena *arena,
                                 dm_error *error);

/* Those that travel with the program. A recipe without a name ends them. */
dm_status dm_dataset_recipes_shipped(dm_dataset_recipe **recipes, dm_arena *arena, dm_error *error);

bool dm_dataset_recipe_claims(const dm_dataset_recipe *recipe, const char *folder_name);

/* How one file is read. */
typedef struct {
    dm_read_options read;
    const char *marker_set; /* a file; NULL recognises a known set */
    dm_up_choice up;
    bool excluded;
} dm_file_rules;

/* Sets what `rules` leaves open. `name` is the file's path below the dataset's folder. */
dm_status dm_dataset_recipe_rules(const dm_dataset_recipe *recipe, const char *name,
                                  dm_file_rules *rules, dm_arena *arena, dm_error *error);

/* The first group of `pattern` in `text`; false if there is none. */
bool dm_pattern_group(const regex_t *pattern, const char *text, dm_path *group);

/* An extended regular expression that ignores case. The arena frees it. */
dm_status dm_pattern_compile(const char *text, regex_t **pattern, dm_arena *arena, dm_error *error);

typedef struct {
    const char *person; /* the first of the subjects that are the same person */
    bool held_out;
    dm_person build;
} dm_subject_facts;

dm_subject_facts dm_dataset_recipe_facts(const dm_dataset_recipe *recipe, const char *subject);

#endif

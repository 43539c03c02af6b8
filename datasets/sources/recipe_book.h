/* Which recipe governs a file. */
#ifndef DM_DATASETS_SOURCES_RECIPE_BOOK_H
#define DM_DATASETS_SOURCES_RECIPE_BOOK_H

#include "datasets/sources/recipe.h"

typedef struct {
    const dm_dataset_recipe *given; /* for every file; or NULL */
    dm_dataset_recipe *shipped;
    dm_dataset_recipe **read; /* the users' own, as they are met */
    int read_count;
    const char *unpacked;
    struct {
        const char *folder, *root;
        const dm_dataset_recipe *recipe;
    } last;
    dm_arena *arena;
} dm_recipe_book;

/* `choice` and `unpacked` are as for dm_discover. */
dm_status dm_recipe_book_open(dm_recipe_book *book, const char *choice, const char *unpacked,
                              dm_arena *arena, dm_error *error);

/* The nearest densemark.yaml, or else the nearest folder whose name a shipped recipe claims, up to
 * two folders above the input `top`. `*root` is that folder. With none, the recipe says nothing. */
dm_status dm_recipe_book_find(dm_recipe_book *book, const char *file, const char *top,
                              const dm_dataset_recipe **recipe, const char **root, dm_error *error);

#endif

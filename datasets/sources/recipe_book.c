#include "datasets/sources/recipe_book.h"

#include <string.h>

#include "core/base/os.h"
#include "datasets/sources/discovery.h"
#include "formats/storage/archive.h"

static const dm_dataset_recipe SILENT = {0};

static dm_status read_once(dm_recipe_book *book, const char *path, const dm_dataset_recipe **recipe,
                           dm_error *error) {
    for (int i = 0; i < book->read_count; i++)
        if (dm_text_equal((*recipe = book->read[i])->path, path))
            return DM_OK;
    dm_dataset_recipe *fresh;
    DM_ALLOC(fresh, 1, book->arena, error);
    DM_TRY(dm_dataset_recipe_read(path, fresh, book->arena, error));
    DM_GROW(book->read, book->read_count + 1, book->arena, error);
    *recipe = book->read[book->read_count++] = fresh;
    return DM_OK;
}

dm_status dm_recipe_book_open(dm_recipe_book *book, const char *choice, const char *unpacked,
                              dm_arena *arena, dm_error *error) {
    dm_names known = {0};
    *book = (dm_recipe_book){.unpacked = unpacked, .arena = arena};
    DM_TRY(dm_dataset_recipes_shipped(&book->shipped, arena, error));
    if (choice && dm_is_file(choice))
        return read_once(book, choice, &book->given, error);
    book->given = choice && dm_text_equal(choice, "none") ? &SILENT : NULL;
    for (const dm_dataset_recipe *recipe = book->shipped; choice && recipe->name; recipe++) {
        book->given = dm_text_equal(choice, recipe->name) ? recipe : book->given;
        DM_TRY(dm_names_add(&known, arena, error, "%s", recipe->name));
    }
    if (choice && !book->given)
        return DM_BAD_ARGUMENT(error,
                               "%s: there is no such recipe; name a file, none, or one of %s",
                               choice, dm_names_list(&known).text);
    return DM_OK;
}

static dm_status look_in(dm_recipe_book *book, const char *folder, bool shipped,
                         const dm_dataset_recipe **recipe, dm_error *error) {
    dm_path own = dm_path_join(folder, DM_RECIPE_FILE), name = dm_archive_stem(folder),
            packed = dm_path_suffixed(book->unpacked, own.text);
    if (!shipped && (dm_is_file(own.text) || dm_is_file(packed.text)))
        return read_once(book, dm_is_file(own.text) ? own.text : packed.text, recipe, error);
    for (const dm_dataset_recipe *each = book->shipped; shipped && each->name; each++)
        if (dm_dataset_recipe_claims(each, dm_path_name(name.text)))
            *recipe = each;
    return DM_OK;
}

dm_status dm_recipe_book_find(dm_recipe_book *book, const char *file, const char *top,
                              const dm_dataset_recipe **recipe, const char **root,
                              dm_error *error) {
    dm_path own = dm_path_parent(file), highest = dm_path_parent(dm_path_parent(top).text);
    bool repeated = book->last.folder && dm_text_equal(book->last.folder, own.text);
    *recipe = repeated ? book->last.recipe : book->given;
    *root = repeated ? book->last.root : top;
    if (repeated)
        return DM_OK;
    for (int shipped = 0; shipped < 2 && !*recipe; shipped++)
        for (dm_path folder = own;
             !*recipe && strlen(folder.text) > 1 && strlen(folder.text) >= strlen(highest.text);
             folder = dm_path_parent(folder.text)) {
            DM_TRY(look_in(book, folder.text, shipped, recipe, error));
            if (*recipe)
                DM_TRY(dm_format(root, book->arena, error, "%s", folder.text));
        }
    *recipe = *recipe ? *recipe : &SILENT;
    book->last.recipe = *recipe;
    book->last.root = *root;
    return dm_format(&book->last.folder, book->arena, error, "%s", own.text);
}

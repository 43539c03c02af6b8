#include "datasets/sources/discovery.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/os.h"
#include "datasets/sources/grouping.h"
#include "datasets/sources/recipe_book.h"
#include "formats/opensim/mot.h"
#include "formats/storage/archive.h"
#include "formats/text/decode.h"

enum { DEEPEST_ARCHIVE = 3 };

typedef struct {
    dm_discovery *discovery;
    dm_recipe_book book;
    const char *top;
    dm_arena *arena;
} finder;

const char *dm_discovery_shown(const dm_discovery *discovery, const char *path) {
    return dm_path_within(path, discovery->unpacked) ? path + strlen(discovery->unpacked) : path;
}

static bool is_recording(const char *path) {
    return dm_may_hold_markers(path) || dm_is_animation_file(path);
}

static bool is_worth_unpacking(const char *path) {
    static const char *const ENDS[] = {".osim", ".asf", ".yaml", ".yml", ".xml", "_subject.json"};
    for (int i = 0; i < DM_COUNT(ENDS); i++)
        if (dm_text_ends_nocase(path, ENDS[i]))
            return true;
    return is_recording(path) || dm_is_mot_file(path) || dm_is_archive(path);
}

/* `*source` is the one for that folder, which starts as `like` if it is new. */
static dm_status find_source(finder *f, const char *folder, dm_source like, dm_source **source,
                             dm_error *error) {
    dm_discovery *discovery = f->discovery;
    int index = discovery->count - 1;
    while (index >= 0 && !dm_text_equal(discovery->sources[index].folder, folder))
        index--;
    if (index < 0) {
        DM_GROW(discovery->sources, discovery->count + 1, f->arena, error);
        index = discovery->count++;
        discovery->sources[index] = like;
        DM_TRY(dm_format(&discovery->sources[index].folder, f->arena, error, "%s", folder));
    }
    *source = &discovery->sources[index];
    return DM_OK;
}

static dm_status add_file(finder *f, const char *file, dm_error *error) {
    bool is_model = dm_text_ends_nocase(file, ".osim");
    if (dm_is_csv_file(file) ? !dm_csv_holds_points(file)
                             : !is_model && !is_recording(file) && !dm_is_mot_file(file))
        return DM_OK;
    const char *shown = dm_discovery_shown(f->discovery, file);
    dm_source like = {0}, *source;
    dm_path subject, folder = dm_subject_folder(shown, f->top);
    DM_TRY(dm_recipe_book_find(&f->book, shown, f->top, &like.recipe, &like.root, error));
    if (like.recipe->subject_pattern &&
        dm_pattern_group(like.recipe->subject_pattern, shown + strlen(like.root) + 1, &subject))
        folder = dm_path_join(like.root, subject.text);
    DM_TRY(find_source(f, folder.text, like, &source, error));
    dm_names *list = is_model               ? &source->models
                     : dm_is_mot_file(file) ? &source->tables
                                            : &source->recordings;
    return dm_names_find(list, file) >= 0 ? DM_OK : dm_names_add(list, f->arena, error, "%s", file);
}

static dm_status add_below(finder *f, const char *path, int depth, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names files = {0};
    dm_path folder = dm_path_of(path);
    if (!dm_is_folder(path)) {
        folder = dm_path_suffixed(f->discovery->unpacked, dm_discovery_shown(f->discovery, path));
        if (dm_text_equal(folder.text, path)) /* it came out of another, and lies in the way */
            folder = dm_archive_stem(path);
        dm_status status = f->discovery->is_unpacked
                               ? DM_OK
                               : dm_archive_unpack(path, folder.text, is_worth_unpacking, error);
        if (status == DM_ERROR_INPUT)
            status = dm_names_add(&f->discovery->rejections, f->arena, error, "%s",
                                  dm_discovery_shown(f->discovery, error->message));
        DM_TRY(status);
    }
    if (dm_is_folder(folder.text))
        DM_TRY(dm_folder_list(folder.text, DM_ANY_DEPTH, &files, &scratch, error));
    for (int i = 0; i < files.count; i++)
        DM_TRY(dm_is_archive(files.items[i]) && depth < DEEPEST_ARCHIVE
                   ? add_below(f, files.items[i], depth + 1, error)
                   : add_file(f, files.items[i], error));
    return DM_OK;
}

/* Beside other recordings, a table of points is an export of one of them. */
static void drop_exports(dm_names *recordings) {
    int kept = 0;
    for (int i = 0; i < recordings->count; i++)
        if (!dm_is_csv_file(recordings->items[i]))
            recordings->items[kept++] = recordings->items[i];
    recordings->count = kept > 0 ? kept : recordings->count;
}

/* Makes a subject of each person that a folder's files are named after. The same name in a folder
 * beside it, as in walk/s01.c3d and run/s01.c3d, is taken for the same person. */
static dm_status part_people(finder *f, int index, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_source whole = f->discovery->sources[index], *part;
    dm_names people = {0};
    if (whole.recipe->subject_pattern || whole.models.count > 0)
        return DM_OK;
    DM_TRY(dm_people_by_name(whole.folder, &whole.recordings, &people, &scratch, error));
    for (int i = 0; i < people.count; i++) {
        f->discovery->sources[index].recordings.count = f->discovery->sources[index].tables.count =
            0;
        DM_TRY(find_source(f, dm_path_join(whole.folder, people.items[i]).text,
                           (dm_source){.root = whole.root, .recipe = whole.recipe}, &part, error));
        DM_TRY(dm_names_add(&part->recordings, f->arena, error, "%s", whole.recordings.items[i]));
        if (!part->person)
            DM_TRY(dm_format(&part->person, f->arena, error, "%s/*/%s",
                             dm_path_name(dm_path_parent(whole.folder).text), people.items[i]));
    }
    return DM_OK;
}

static int compare_folders(const void *a, const void *b) {
    return strcmp(((const dm_source *)a)->folder, ((const dm_source *)b)->folder);
}

/* The last `count` names of a path. */
static const char *tail(const char *path, int count) {
    const char *at = path + strlen(path);
    while (at > path && !(at[-1] == '/' && --count == 0))
        at--;
    return at + (*at == '/');
}

/* An id is as many of the folder's last names as tell it from the others, and at least two. */
static dm_status name_source(dm_discovery *discovery, dm_source *source, dm_arena *arena,
                             dm_error *error) {
    int names = 2;
    for (const dm_source *other = discovery->sources; other < discovery->sources + discovery->count;
         other++)
        while (other != source &&
               dm_text_equal(tail(other->folder, names), tail(source->folder, names)))
            names++;
    dm_buffer id = {.arena = arena};
    const char *own = tail(source->folder, names);
    dm_text_append_utf8(&id, own, strlen(own));
    if (id.failed)
        return DM_NO_MEMORY(error);
    source->id = id.bytes;
    return dm_format(&source->dataset, arena, error, "%s",
                     dm_archive_stem(dm_path_parent(id.bytes).text).text);
}

/* A shipped recipe knows its people in any folder. */
static dm_status name_person(dm_source *source, dm_arena *arena, dm_error *error) {
    const dm_dataset_recipe *recipe = source->recipe;
    const char *own = dm_path_name(source->folder),
               *first = dm_dataset_recipe_facts(recipe, own).person;
    if (recipe->name && (!recipe->path || first != own))
        return dm_format(&source->person, arena, error, "%s/%s",
                         recipe->path ? source->dataset : recipe->name, first);
    return DM_OK;
}

dm_status dm_discover(const dm_names *inputs, const char *recipe, dm_discovery *discovery,
                      dm_arena *arena, dm_error *error) {
    finder f = {.discovery = discovery, .arena = arena};
    DM_TRY(dm_recipe_book_open(&f.book, recipe, discovery->unpacked, arena, error));
    for (int i = 0; i < inputs->count; i++) {
        dm_path top;
        DM_TRY(dm_real_path(inputs->items[i], &top, error));
        if (!dm_is_folder(top.text) && !dm_is_archive(top.text))
            return DM_BAD_INPUT(
                error, "%s: this is a file; name the folder or archive of a dataset or a subject",
                inputs->items[i]);
        DM_TRY(dm_names_add(&discovery->tops, arena, error, "%s", top.text));
        f.top = discovery->tops.items[i];
        DM_TRY(add_below(&f, f.top, 0, error));
    }
    for (int i = discovery->count - 1; i >= 0; i--) {
        drop_exports(&discovery->sources[i].recordings);
        DM_TRY(part_people(&f, i, error));
    }
    int kept = 0;
    for (int i = 0; i < discovery->count; i++) {
        const dm_source *source = &discovery->sources[i];
        if (source->recordings.count > 0 || source->tables.count > 0)
            discovery->sources[kept++] = *source;
    }
    discovery->count = kept;
    if (kept == 0 && discovery->rejections.count > 0)
        return DM_BAD_INPUT(error, "%s", discovery->rejections.items[0]);
    if (kept == 0)
        return DM_BAD_INPUT(error,
                            "%s: there are no .c3d, .trc, .bvh or .amc files here, no .csv or .tsv "
                            "of points, and no .osim "
                            "model with .mot motions; check the path",
                            dm_names_list(inputs).text);
    qsort(discovery->sources, (size_t)kept, sizeof(dm_source), compare_folders);
    for (int i = 0; i < kept; i++) {
        DM_TRY(name_source(discovery, &discovery->sources[i], arena, error));
        DM_TRY(name_person(&discovery->sources[i], arena, error));
    }
    return DM_OK;
}

/* How strongly a model's name says that it was scaled to the subject. */
static int rank_model(const char *path) {
    const char *name = dm_path_name(path);
    if (dm_text_contains_nocase(name, "generic") || dm_text_contains_nocase(name, "unscaled"))
        return 0;
    return dm_text_contains_nocase(name, "scaled") ? 2 : 1;
}

dm_status dm_source_model(const dm_source *source, const char **model, dm_error *error) {
    int best = 0, equals = 0;
    *model = NULL;
    for (int i = 0; i < source->models.count; i++) {
        int rank = rank_model(source->models.items[i]);
        equals = rank > best ? 1 : equals + (rank == best && rank > 0);
        *model = rank > best ? source->models.items[i] : *model;
        best = rank > best ? rank : best;
    }
    if (equals > 1)
        return DM_BAD_INPUT(error,
                            "%s: several models could be the subject's (%s); keep one, or put "
                            "\"scaled\" in its name alone",
                            source->folder, dm_names_list(&source->models).text);
    return DM_OK;
}

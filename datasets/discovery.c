#include "datasets/discovery.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/os.h"
#include "formats/markers/marker_file.h"
#include "formats/opensim/mot.h"
#include "formats/text/decode.h"

/* What OpenSim, OpenCap, AddBiomechanics, Pose2Sim and laboratories call a subject's subfolders. */
static bool sorts_files(const char *folder) {
    static const char *const NAMES[] = {"trials",
                                        "MarkerData",
                                        "PreAugmentation",
                                        "PostAugmentation",
                                        "OpenSimData",
                                        "OpenSim",
                                        "Model",
                                        "Models",
                                        "Kinematics",
                                        "IK",
                                        "ID",
                                        "Scale",
                                        "ExpData",
                                        "pose-3d",
                                        "markers",
                                        "c3d",
                                        "trc",
                                        "static",
                                        "dynamic",
                                        "expert",
                                        "results",
                                        "OutputReference"};
    for (int i = 0; i < DM_COUNT(NAMES); i++)
        if (dm_text_equal_nocase(dm_path_name(folder), NAMES[i]))
            return true;
    return false;
}

/* Never above `top`, unless `top` itself only sorts files. */
static dm_path subject_folder(const char *file, const char *top) {
    dm_path folder = dm_path_parent(file);
    if (dm_text_equal_nocase(dm_path_stem(file).text, "markers") || !dm_is_marker_file(file))
        if (dm_text_equal_nocase(dm_path_name(dm_path_parent(folder.text).text), "trials"))
            folder = dm_path_parent(folder.text); /* trials/NAME/markers.trc */
    while (sorts_files(folder.text) && dm_path_within(folder.text, top))
        folder = dm_path_parent(folder.text);
    return folder;
}

static dm_status add_file(dm_discovery *discovery, const char *file, const char *top,
                          dm_arena *arena, dm_error *error) {
    bool is_model = dm_text_ends_nocase(file, ".osim");
    discovery->animation_files +=
        dm_text_ends_nocase(file, ".bvh") || dm_text_ends_nocase(file, ".amc");
    if (!is_model && !dm_is_marker_file(file) && !dm_is_mot_file(file))
        return DM_OK;
    dm_path folder = subject_folder(file, top);
    int index = discovery->count - 1;
    while (index >= 0 && !dm_text_equal(discovery->sources[index].folder, folder.text))
        index--;
    if (index < 0) {
        DM_GROW(discovery->sources, discovery->count + 1, arena, error);
        index = discovery->count++;
        DM_TRY(dm_format(&discovery->sources[index].folder, arena, error, "%s", folder.text));
    }
    dm_source *source = &discovery->sources[index];
    dm_names *list = is_model               ? &source->models
                     : dm_is_mot_file(file) ? &source->tables
                                            : &source->marker_files;
    return dm_names_find(list, file) >= 0 ? DM_OK : dm_names_add(list, arena, error, "%s", file);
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
    dm_text_append_utf8(&id, tail(source->folder, names), strlen(tail(source->folder, names)));
    if (id.failed)
        return DM_NO_MEMORY(error);
    source->id = id.bytes;
    return dm_format(&source->dataset, arena, error, "%s", dm_path_parent(id.bytes).text);
}

dm_status dm_discover(const dm_names *folders, dm_discovery *discovery, dm_arena *arena,
                      dm_error *error) {
    *discovery = (dm_discovery){0};
    for (int i = 0; i < folders->count; i++) {
        DM_SCRATCH(scratch);
        dm_path top;
        dm_names files = {0};
        DM_TRY(dm_real_path(folders->items[i], &top, error));
        if (!dm_is_folder(top.text))
            return DM_BAD_INPUT(error,
                                "%s: this is a file; name the folder of a dataset or a subject",
                                folders->items[i]);
        DM_TRY(dm_folder_list(top.text, DM_ANY_DEPTH, &files, &scratch, error));
        for (int f = 0; f < files.count; f++)
            DM_TRY(add_file(discovery, files.items[f], top.text, arena, error));
    }
    int kept = 0;
    for (int i = 0; i < discovery->count; i++) {
        const dm_source *source = &discovery->sources[i];
        if (source->marker_files.count > 0 || source->tables.count > 0)
            discovery->sources[kept++] = *source;
    }
    discovery->count = kept;
    if (kept == 0)
        return DM_BAD_INPUT(
            error,
            "%s: there are no .c3d or .trc files here, and no .osim model with .mot "
            "motions%s; check the path",
            dm_names_list(folders).text,
            discovery->animation_files ? " (BVH and AMC files are not read)" : "");
    qsort(discovery->sources, (size_t)kept, sizeof(dm_source), compare_folders);
    for (int i = 0; i < kept; i++)
        DM_TRY(name_source(discovery, &discovery->sources[i], arena, error));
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

#include "datasets/curate.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/os.h"
#include "core/skeleton/builtin.h"
#include "datasets/splits.h"
#include "fitting/marker_set.h"

/* What is kept of a subject once its file is written. */
typedef struct {
    dm_corpus_entry entry;
    dm_names rejections, warnings;
} outcome;

static dm_status curate_subject(const dm_source *source, const dm_intake_options *options,
                                const char *folder, outcome *result, dm_arena *arena,
                                dm_error *error) {
    DM_SCRATCH(scratch);
    dm_intake intake;
    DM_TRY(dm_intake_subject(source, options, &intake, &scratch, error));
    result->entry =
        (dm_corpus_entry){source->id, source->dataset, source->folder, DM_NO_SPLIT, 0, 0};
    DM_TRY(dm_names_append(&result->rejections, &intake.rejections, arena, error));
    DM_TRY(dm_names_append(&result->warnings, &intake.warnings, arena, error));
    for (int i = 0; i < intake.subject.clip_count; i++) {
        const dm_clip *clip = &intake.subject.clips[i];
        double seconds = clip->motion.frame_count / clip->motion.rate;
        result->entry.seconds += seconds;
        result->entry.marker_error += seconds * clip->marker_error;
    }
    if (intake.subject.clip_count == 0)
        return dm_names_add(&result->rejections, arena, error,
                            "%s: no motion of this subject is kept", source->folder);
    result->entry.marker_error /= result->entry.seconds;
    return dm_subject_write(folder, &intake.subject, error);
}

static dm_status curate_all(const dm_discovery *discovery, const dm_curate_options *options,
                            const char *folder, outcome *outcomes, dm_arena *arena,
                            dm_error *error) {
    dm_loop_error failure = {0};
    int done = 0;
    dm_progress_advance(options->progress, "fitting subjects", 0, discovery->count, "");
#pragma omp parallel for schedule(dynamic) if (discovery->count > 1)
    for (int i = 0; i < discovery->count; i++) {
        dm_arena own = {0};
        dm_error fault;
        if (curate_subject(&discovery->sources[i], &options->intake, folder, &outcomes[i], &own,
                           &fault) != DM_OK)
            dm_loop_error_keep(&failure, i, &fault);
#pragma omp critical(dm_curate)
        {
            dm_arena_adopt(arena, &own);
            dm_progress_advance(options->progress, "fitting subjects", ++done, discovery->count,
                                discovery->sources[i].id);
        }
    }
    return dm_loop_error_finish(&failure, error);
}

static int compare_ids(const void *a, const void *b) {
    return strcmp(((const dm_corpus_entry *)a)->id, ((const dm_corpus_entry *)b)->id);
}

static dm_status add_entry(dm_corpus *corpus, dm_corpus_entry entry, dm_names *warnings,
                           dm_arena *arena, dm_error *error) {
    int index = 0;
    while (index < corpus->count && !dm_text_equal(corpus->entries[index].id, entry.id))
        index++;
    if (index == corpus->count) {
        DM_GROW(corpus->entries, corpus->count + 1, arena, error);
        corpus->count++;
    } else {
        entry.split = corpus->entries[index].split;
        if (!dm_text_equal(corpus->entries[index].source, entry.source))
            DM_TRY(dm_names_add(warnings, arena, error,
                                "%s: this replaces the subject %s, which came from %s",
                                entry.source, entry.id, corpus->entries[index].source));
    }
    corpus->entries[index] = entry;
    return DM_OK;
}

/* Keeps an earlier run's messages about the folders that this run did not read. */
static dm_status carry_over(const dm_corpus *corpus, const char *key, const dm_discovery *discovery,
                            dm_names *messages, dm_arena *arena, dm_error *error) {
    const json_t *earlier = json_object_get(corpus->index, key);
    for (size_t i = 0; i < json_array_size(earlier); i++) {
        const char *message = json_string_value(json_array_get(earlier, i));
        bool outdated = !message || *message != '/';
        for (int s = 0; s < discovery->count && !outdated; s++) {
            size_t length = strlen(discovery->sources[s].folder);
            outdated = strncmp(message, discovery->sources[s].folder, length) == 0 &&
                       strchr("/:", message[length]);
        }
        if (!outdated)
            DM_TRY(dm_names_add(messages, arena, error, "%s", message));
    }
    return DM_OK;
}

static dm_status build_index(dm_corpus *corpus, const dm_discovery *discovery,
                             const outcome *outcomes, uint64_t seed, json_t **index,
                             dm_arena *arena, dm_error *error) {
    dm_names rejections = {0}, warnings = {0};
    int kept = 0;
    for (int i = 0; i < discovery->count; i++) {
        DM_TRY(dm_names_append(&rejections, &outcomes[i].rejections, arena, error));
        DM_TRY(dm_names_append(&warnings, &outcomes[i].warnings, arena, error));
        if (outcomes[i].entry.seconds > 0)
            DM_TRY(add_entry(corpus, outcomes[i].entry, &warnings, arena, error));
        kept += outcomes[i].entry.seconds > 0;
    }
    if (kept == 0)
        return DM_BAD_INPUT(error, "no subject could be used. The first reason is %s",
                            rejections.count ? rejections.items[0] : "unknown");
    DM_TRY(carry_over(corpus, "rejections", discovery, &rejections, arena, error));
    DM_TRY(carry_over(corpus, "warnings", discovery, &warnings, arena, error));
    if (discovery->animation_files > 0)
        DM_TRY(dm_names_add(&warnings, arena, error,
                            "%d BVH and AMC files are not read; only markers and "
                            "OpenSim motions are",
                            discovery->animation_files));
    qsort(corpus->entries, (size_t)corpus->count, sizeof *corpus->entries, compare_ids);
    DM_TRY(dm_assign_splits(corpus, seed, error));
    DM_TRY(dm_corpus_index(corpus, index, arena, error));
    DM_TRY(dm_json_set(*index, "settings",
                       json_pack("{ss sI}", "densemark", DM_VERSION, "seed", (json_int_t)seed),
                       error));
    DM_TRY(dm_json_set(*index, "rejections", dm_json_names(&rejections), error));
    return dm_json_set(*index, "warnings", dm_json_names(&warnings), error);
}

/* A faulty marker set is the call's fault, and not each trial's. */
static dm_status check_marker_set(const char *path, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_skeleton skeleton;
    DM_TRY(dm_builtin_skeleton(&skeleton, &scratch, error));
    return dm_marker_set_read(path, &skeleton, &(dm_names){0}, &scratch, error);
}

dm_status dm_curate(const dm_names *folders, const char *corpus, const dm_curate_options *options,
                    json_t **index, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_discovery discovery;
    dm_corpus contents = {0};
    dm_staging staging;
    outcome *outcomes;
    if (options->intake.marker_set)
        DM_TRY(check_marker_set(options->intake.marker_set, error));
    DM_TRY(dm_discover(folders, &discovery, &scratch, error));
    if (dm_is_file(dm_path_join(corpus, DM_CORPUS_INDEX).text))
        DM_TRY(dm_corpus_open(corpus, &contents, &scratch, error));
    DM_TRY(dm_staging_begin(&staging, corpus, &scratch, error));
    DM_ALLOC(outcomes, discovery.count, &scratch, error);
    DM_TRY(curate_all(&discovery, options, staging.path, outcomes, &scratch, error));
    DM_TRY(build_index(&contents, &discovery, outcomes, options->seed, index, &scratch, error));
    DM_TRY(dm_json_keep(json_incref(*index), index, arena, error));
    DM_TRY(dm_json_write(dm_path_join(staging.path, DM_CORPUS_INDEX).text, *index, error));
    return dm_staging_commit(&staging, DM_CORPUS_INDEX, NULL, error);
}

#include "synth/synth.h"

#include <string.h>

#include "core/base/number.h"
#include "core/base/os.h"
#include "datasets/balance.h"
#include "synth/shards.h"

/* One window to be stored. */
typedef struct {
    int source; /* among the writer's clean windows */
    int copy, subject;
    dm_random random;
} job;

typedef struct {
    const dm_synth_options *options;
    dm_shard_set set;
    dm_split split;
    dm_balance balance;
    int frames, copies, short_clips;
    dm_pair storage, *sources; /* the clean windows that the shard's jobs start from */
    job *jobs;
    int source_count, job_count;
    dm_arena *arena;
} shard_writer;

/* Steps of 2^-16 m, or 0.015 mm, leave the low bits zero, which zstd then stores almost free. */
static void round_positions(float *values, size_t count) {
    const float shift = 0x1.8p7F;
    for (size_t i = 0; i < count; i++)
        values[i] = (values[i] + shift) - shift;
}

static dm_status make_chunk(const shard_writer *writer, const int *order, int chunk,
                            dm_shard_contents *contents, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_pair frames;
    DM_TRY(dm_pair_create(&frames, DM_CHUNK_WINDOWS * writer->frames, &scratch, error));
    for (int i = chunk * DM_CHUNK_WINDOWS;
         i < dm_min((chunk + 1) * DM_CHUNK_WINDOWS, contents->windows); i++) {
        const job *j = &writer->jobs[order[i]];
        dm_pair window =
            dm_pair_slice(&frames, i % DM_CHUNK_WINDOWS * writer->frames, writer->frames);
        if (writer->set.recipe.clean)
            dm_pair_centre(&writer->sources[j->source], &window);
        else
            dm_pair_augment(&writer->sources[j->source], &writer->set.recipe, j->copy, j->random,
                            &window);
        contents->heights[i] = (float)window.person.height;
        contents->masses[i] = (float)window.person.mass;
        contents->subjects[i] = j->subject;
    }
    size_t keypoints = (size_t)frames.frame_count * DM_KEYPOINT_VALUES;
    size_t markers = (size_t)frames.frame_count * DM_MARKER_VALUES;
    round_positions(frames.keypoints, keypoints);
    round_positions(frames.markers, markers);
    DM_TRY(dm_chunk_encode(frames.keypoints, keypoints, &contents->keypoints[chunk], arena, error));
    return dm_chunk_encode(frames.markers, markers, &contents->markers[chunk], arena, error);
}

static dm_status make_contents(const shard_writer *writer, dm_shard_contents *contents,
                               dm_arena *arena, dm_error *error) {
    int chunks = dm_shard_chunks(writer->job_count), *order;
    contents->windows = writer->job_count;
    DM_ALLOC(contents->keypoints, chunks, arena, error);
    DM_ALLOC(contents->markers, chunks, arena, error);
    DM_ALLOC(contents->heights, contents->windows, arena, error);
    DM_ALLOC(contents->masses, contents->windows, arena, error);
    DM_ALLOC(contents->subjects, contents->windows, arena, error);
    DM_ALLOC(order, contents->windows, arena, error);
    /* Shuffled, so that a chunk is not sixteen copies of one window. */
    dm_random random = dm_random_named(writer->jobs[0].random, "order");
    dm_random_permutation(&random, order, contents->windows);
    dm_loop_error failure = {0};
#pragma omp parallel for schedule(dynamic)
    for (int chunk = 0; chunk < chunks; chunk++) {
        dm_arena own = {0};
        dm_error fault;
        if (make_chunk(writer, order, chunk, contents, &own, &fault) != DM_OK)
            dm_loop_error_keep(&failure, chunk, &fault);
#pragma omp critical(dm_synth)
        dm_arena_adopt(arena, &own);
    }
    return dm_loop_error_finish(&failure, error);
}

static dm_status flush_shard(shard_writer *writer, dm_error *error) {
    if (writer->job_count == 0)
        return DM_OK;
    DM_SCRATCH(scratch);
    dm_shard_set *set = &writer->set;
    dm_shard_contents contents;
    dm_shard shard = {.split = writer->split, .windows = writer->job_count};
    int number = 0;
    for (int i = 0; i < set->count; i++)
        number += set->shards[i].split == writer->split;
    for (int i = 0; i < writer->job_count; i++)
        shard.arm_windows += dm_pair_has_arms(&writer->sources[writer->jobs[i].source]);
    DM_TRY(dm_format(&shard.file, writer->arena, error, "%s-%05d.h5", dm_split_name(writer->split),
                     number));
    DM_TRY(make_contents(writer, &contents, &scratch, error));
    DM_TRY(dm_shard_write(set, &shard, &contents, error));
    DM_GROW(set->shards, set->count + 1, writer->arena, error);
    set->shards[set->count++] = shard;
    writer->job_count = writer->source_count = 0;
    return DM_OK;
}

static dm_status add_window(shard_writer *writer, const dm_pair *window, int subject,
                            dm_random random, dm_error *error) {
    for (int copy = 0; copy < writer->copies; copy++) {
        if (copy == 0 || writer->source_count == 0) {
            dm_pair *source = &writer->sources[writer->source_count];
            *source = dm_pair_slice(&writer->storage, writer->source_count++ * writer->frames,
                                    writer->frames);
            dm_pair_centre(window, source);
        }
        writer->jobs[writer->job_count++] =
            (job){writer->source_count - 1, copy, subject, dm_random_child(random, (uint64_t)copy)};
        if (writer->job_count == writer->options->shard_windows)
            DM_TRY(flush_shard(writer, error));
    }
    return DM_OK;
}

/* Each window earns its weight, and is stored once for each whole one that has been earned. */
static dm_status add_clip(shard_writer *writer, const dm_subject *subject, int index, int c,
                          double dataset_weight, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_recipe *recipe = &writer->set.recipe;
    dm_random random =
        dm_random_child(dm_random_named(dm_random_seed(recipe->seed), subject->id), (uint64_t)c);
    int hop = dm_max((int)lround(writer->frames * (1 - recipe->overlap)), 1), *cells = NULL,
        count = 0;
    dm_pair clip;
    DM_TRY(dm_pair_from_clip(subject, &subject->clips[c], recipe, &clip, &scratch, error));
    if (writer->options->balanced && writer->split == DM_TRAIN)
        DM_TRY(dm_pose_cells(subject, &subject->clips[c], &cells, &count, &scratch, error));
    writer->short_clips += clip.frame_count < writer->frames;
    double earned = dm_random_uniform(&(dm_random){random.state}, 0, 1);
    for (int first = 0; first + writer->frames <= clip.frame_count; first += hop) {
        dm_pair window = dm_pair_slice(&clip, first, writer->frames);
        dm_random own = dm_random_child(random, (uint64_t)first);
        earned += !cells
                      ? 1
                      : dataset_weight * dm_balance_weigh(&writer->balance, cells, count,
                                                          first / recipe->rate,
                                                          (first + writer->frames) / recipe->rate);
        for (; earned >= 1; earned--, own = dm_random_named(own, "again"))
            DM_TRY(add_window(writer, &window, index, own, error));
    }
    return DM_OK;
}

static dm_status add_subject(shard_writer *writer, const dm_corpus *corpus, int index,
                             dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_corpus_entry *entry = &corpus->entries[index];
    const json_t *dataset =
        json_object_get(json_object_get(corpus->index, "datasets"), entry->dataset);
    dm_subject subject;
    DM_TRY(dm_subject_read(corpus->folder, entry->id, &subject, &scratch, error));
    for (int c = 0; c < subject.clip_count; c++)
        DM_TRY(
            add_clip(writer, &subject, index, c, dm_json_get_number(dataset, "weight", 1), error));
    return DM_OK;
}

static dm_status write_shards(shard_writer *writer, const dm_corpus *corpus, dm_error *error) {
    const dm_synth_options *options = writer->options;
    int most_sources = options->shard_windows / writer->copies + 2;
    double done = 0, total = 0;
    DM_TRY(dm_pair_create(&writer->storage, most_sources * writer->frames, writer->arena, error));
    DM_ALLOC(writer->sources, most_sources, writer->arena, error);
    DM_ALLOC(writer->jobs, options->shard_windows, writer->arena, error);
    for (int i = 0; i < corpus->count; i++) {
        DM_TRY(
            dm_names_add(&writer->set.subjects, writer->arena, error, "%s", corpus->entries[i].id));
        total += corpus->entries[i].seconds;
    }
    for (writer->split = DM_TRAIN; writer->split < DM_SPLIT_COUNT; writer->split++) {
        for (int i = 0; i < corpus->count; i++) {
            if (corpus->entries[i].split != writer->split)
                continue;
            dm_progress_advance(options->progress, "writing shards", done, total,
                                corpus->entries[i].id);
            DM_TRY(add_subject(writer, corpus, i, error));
            done += corpus->entries[i].seconds;
        }
        DM_TRY(flush_shard(writer, error));
    }
    dm_progress_advance(options->progress, "writing shards", total, total, "");
    if (writer->set.count == 0)
        return DM_BAD_INPUT(error,
                            "%s: no clip is as long as a window, %g s; pass a shorter --window",
                            corpus->folder, options->recipe.window);
    return DM_OK;
}

/* Removes the files of an earlier set that the new one has not replaced. */
static void remove_outdated(const dm_shard_set *old, const dm_shard_set *written) {
    for (int i = 0; i < old->count; i++) {
        bool outdated =
            !strchr(old->shards[i].file, '/') && dm_text_ends_nocase(old->shards[i].file, ".h5");
        for (int j = 0; j < written->count; j++)
            outdated = outdated && !dm_text_equal(old->shards[i].file, written->shards[j].file);
        dm_path path = dm_path_join(old->folder, old->shards[i].file);
        if (outdated && dm_is_file(path.text))
            dm_remove(path.text);
    }
}

dm_status dm_synthesize(const char *corpus, const char *folder, const dm_synth_options *options,
                        json_t **index, dm_arena *arena, dm_error *error) {
    const double most_frames = 1e7; /* in a shard, which is built in memory */
    DM_SCRATCH(scratch);
    const dm_recipe *recipe = &options->recipe;
    dm_corpus contents;
    dm_shard_set old = {0};
    dm_staging staging;
    DM_TRY(dm_recipe_check(recipe, error));
    if (options->shard_windows < 1 ||
        (double)options->shard_windows * dm_recipe_frames(recipe) > most_frames)
        return DM_BAD_ARGUMENT(
            error, "a shard holds 1 window to %.0f frames; choose another --shard-windows",
            most_frames);
    DM_TRY(dm_corpus_open(corpus, &contents, &scratch, error));
    if (dm_is_file(dm_path_join(folder, DM_SHARD_INDEX).text) &&
        dm_shard_set_open(folder, &old, &scratch, error) != DM_OK)
        return DM_BAD_INPUT(error,
                            "%s: its %s is not one that can be replaced (%s); remove it, or choose "
                            "another folder",
                            folder, DM_SHARD_INDEX, error->message);
    DM_TRY(dm_staging_begin(&staging, folder, &scratch, error));
    shard_writer writer = {.options = options,
                           .set = {.folder = staging.path, .recipe = *recipe},
                           .frames = dm_recipe_frames(recipe),
                           .copies = recipe->clean ? 1 : dm_recipe_copies(recipe),
                           .arena = &scratch};
    if (options->balanced)
        DM_TRY(dm_balance_read(corpus, &writer.balance, error));
    DM_TRY(write_shards(&writer, &contents, error));
    DM_TRY(dm_shard_set_index(&writer.set, index, arena, error));
    DM_TRY(dm_json_set(*index, "datasets",
                       json_deep_copy(json_object_get(contents.index, "datasets")), error));
    DM_TRY(dm_json_set(*index, "balanced", json_boolean(options->balanced), error));
    DM_TRY(dm_json_set(*index, "clips_shorter_than_a_window", json_integer(writer.short_clips),
                       error));
    DM_TRY(dm_json_write(dm_path_join(staging.path, DM_SHARD_INDEX).text, *index, error));
    DM_TRY(dm_staging_commit(&staging, DM_SHARD_INDEX, NULL, error));
    remove_outdated(&old, &writer.set);
    return DM_OK;
}

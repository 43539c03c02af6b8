#include "synth/synth.h"

#include <omp.h>
#include <string.h>

#include "core/base/number.h"
#include "core/base/os.h"
#include "datasets/balance.h"
#include "synth/shard_writer.h"
#include "synth/variants.h"

enum { MADE_AT_ONCE = 256 };

/* A variant that is yet to be made. */
typedef struct {
    const dm_clip *clip;
    double start;
    dm_random random;
} order;

typedef struct {
    const dm_synth_options *options;
    dm_shard_writer writer;
    dm_balance balance;
    int short_clips;
    dm_pair *pairs; /* of the present subject's clips from `first_pair` to `end_pair` */
    int first_pair, end_pair;
    dm_arena *pair_arena;
    dm_varier varier;
    order *orders; /* of the present subject */
    int order_count;
    dm_pair *variants; /* [MADE_AT_ONCE] */
} synthesis;

/* Makes that clip's pair, and meanwhile those of the next few. */
static dm_status make_pairs(synthesis *s, const dm_subject *subject, int clip, dm_error *error) {
    enum { FOR_EACH_THREAD = 4 };
    dm_loop_error failure = {0};
    dm_arena_free(s->pair_arena);
    s->first_pair = clip;
    s->end_pair = dm_min(clip + FOR_EACH_THREAD * omp_get_max_threads(), subject->clip_count);
    DM_ALLOC(s->pairs, s->end_pair - clip, s->pair_arena, error);
#pragma omp parallel for schedule(dynamic)
    for (int c = clip; c < s->end_pair; c++) {
        dm_arena own = {0};
        dm_error fault;
        if (dm_pair_from_subject(s->varier.points, subject, &subject->clips[c], &s->options->recipe,
                                 &s->pairs[c - clip], &own, &fault) != DM_OK)
            dm_loop_error_keep(&failure, c, &fault);
#pragma omp critical(dm_synth)
        dm_arena_adopt(s->pair_arena, &own);
    }
    return dm_loop_error_finish(&failure, error);
}

static dm_status fill_orders(synthesis *s, const dm_subject *subject, int index, const int *chosen,
                             int count, dm_error *error) {
    dm_loop_error failure = {0};
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < count; i++) {
        const order *o = &s->orders[chosen[i]];
        dm_error fault;
        if (dm_shard_writer_needs(&s->writer, i) &&
            dm_variant_make(&s->varier, subject, o->clip, o->start,
                            dm_random_named(o->random, "variant"), &s->variants[i],
                            &fault) != DM_OK)
            dm_loop_error_keep(&failure, i, &fault);
    }
    DM_TRY(dm_loop_error_finish(&failure, error));
    for (int i = 0; i < count; i++) {
        const order *o = &s->orders[chosen[i]];
        DM_TRY(dm_shard_writer_add(&s->writer,
                                   dm_shard_writer_needs(&s->writer, 0) ? &s->variants[i] : NULL,
                                   o->clip->has_arms, index, o->random, error));
    }
    return DM_OK;
}

/* They are shuffled, since training reads whole chunks: one of a single moment's variants would
 * leave its batches with few movements. */
static dm_status add_variants(synthesis *s, const dm_subject *subject, int index, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_random random = dm_random_named(dm_random_seed(s->varier.recipe->seed), subject->id);
    int *shuffled;
    DM_ALLOC(shuffled, s->order_count, &scratch, error);
    dm_random_permutation(&random, shuffled, s->order_count);
    for (int first = 0; first < s->order_count; first += MADE_AT_ONCE)
        DM_TRY(fill_orders(s, subject, index, shuffled + first,
                           dm_min(MADE_AT_ONCE, s->order_count - first), error));
    return DM_OK;
}

static dm_status add_window(synthesis *s, const dm_subject *subject, int index, int c, int first,
                            dm_random random, dm_error *error) {
    const dm_recipe *recipe = s->varier.recipe;
    if (recipe->variety.count > 0) {
        DM_GROW(s->orders, s->order_count + 1, s->writer.arena, error);
        s->orders[s->order_count++] = (order){&subject->clips[c], first / recipe->rate, random};
        return DM_OK;
    }
    if (!dm_shard_writer_needs(&s->writer, 0))
        return dm_shard_writer_add(&s->writer, NULL, subject->clips[c].has_arms, index, random,
                                   error);
    if (c >= s->end_pair)
        DM_TRY(make_pairs(s, subject, c, error));
    dm_pair window = dm_pair_slice(&s->pairs[c - s->first_pair], first, s->writer.frames);
    return dm_shard_writer_add(&s->writer, &window, subject->clips[c].has_arms, index, random,
                               error);
}

/* Each window earns its weight, and is stored once for each whole one that has been earned. */
static dm_status add_clip(synthesis *s, const dm_subject *subject, int index, int c,
                          double dataset_weight, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_recipe *recipe = s->varier.recipe;
    const dm_clip *clip = &subject->clips[c];
    dm_random random =
        dm_random_child(dm_random_named(dm_random_seed(recipe->seed), subject->id), (uint64_t)c);
    int length = s->writer.frames, hop = dm_max((int)lround(length * (1 - recipe->overlap)), 1),
        *cells = NULL, count = 0, frames;
    DM_TRY(dm_pair_frames_of_clip(clip, recipe, &frames, error));
    if (s->options->balanced && s->writer.split == DM_TRAIN)
        DM_TRY(dm_pose_cells(subject, clip, &cells, &count, &scratch, error));
    /* Variants start up to half a hop either way, so one more reaches the clip's end. */
    if (recipe->variety.count > 0 && frames > dm_variant_shortest_clip(recipe) * recipe->rate)
        frames = dm_max(frames + hop / 2, length);
    s->short_clips += frames < length;
    double earned = dm_random_uniform(&(dm_random){random.state}, 0, 1);
    for (int first = 0; first + length <= frames; first += hop) {
        dm_random own = dm_random_child(random, (uint64_t)first);
        earned += dm_max(recipe->variety.count, 1) *
                  (!cells ? 1
                          : dataset_weight * dm_balance_weigh(&s->balance, cells, count,
                                                              first / recipe->rate,
                                                              (first + length) / recipe->rate));
        int times = (int)earned;
        for (earned -= times; times > 0; times--, own = dm_random_named(own, "again"))
            DM_TRY(add_window(s, subject, index, c, first, own, error));
    }
    return DM_OK;
}

static dm_status add_subject(synthesis *s, const dm_corpus *corpus, int index, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_corpus_entry *entry = &corpus->entries[index];
    const json_t *dataset =
        json_object_get(json_object_get(corpus->index, "datasets"), entry->dataset);
    dm_subject subject;
    s->end_pair = s->order_count = 0;
    DM_TRY(dm_subject_read(corpus->folder, entry->id, &subject, &scratch, error));
    for (int c = 0; c < subject.clip_count; c++)
        DM_TRY(add_clip(s, &subject, index, c, dm_json_get_number(dataset, "weight", 1), error));
    return add_variants(s, &subject, index, error);
}

static dm_status write_shards(synthesis *s, const dm_corpus *corpus, dm_error *error) {
    const dm_synth_options *options = s->options;
    dm_shard_writer *writer = &s->writer;
    double done = 0, total = 0;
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
            DM_TRY(add_subject(s, corpus, i, error));
            done += corpus->entries[i].seconds;
        }
        DM_TRY(dm_shard_writer_flush(writer, error));
    }
    DM_TRY(dm_shard_writer_finish(writer, error));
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

static dm_status prepare(synthesis *s, dm_arena *arena, dm_error *error) {
    dm_point_set *standard;
    DM_ALLOC(standard, 1, arena, error);
    DM_TRY(dm_point_set_standard(standard, arena, error));
    s->varier.points = s->options->points ? s->options->points : standard;
    s->varier.recipe = &s->options->recipe;
    DM_ALLOC(s->variants, MADE_AT_ONCE, arena, error);
    for (int i = 0; i < MADE_AT_ONCE && s->varier.recipe->variety.count > 0; i++)
        DM_TRY(dm_pair_create(&s->variants[i], s->varier.points, dm_recipe_frames(s->varier.recipe),
                              arena, error));
    return dm_population_create(&s->varier.population, error);
}

dm_status dm_synthesize(const char *corpus, const char *folder, const dm_synth_options *options,
                        json_t **index, dm_arena *arena, dm_error *error) {
    const double most_frames = 1e7; /* in a shard, which is built in memory */
    DM_SCRATCH(scratch);
    const dm_recipe *recipe = &options->recipe;
    dm_corpus contents;
    dm_shard_set old = {0};
    dm_staging staging = {0};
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
    DM_SCRATCH(pair_arena);
    synthesis s = {.options = options, .pair_arena = &pair_arena};
    dm_path staged = {""};
    DM_TRY(prepare(&s, &scratch, error));
    if (options->balanced)
        DM_TRY(dm_balance_read(corpus, &s.balance, error));
    if (dm_team_leads(options->team)) {
        DM_TRY(dm_staging_begin(&staging, folder, &scratch, error));
        staged = dm_path_of(staging.path);
    }
    dm_team_share(options->team, &staged, sizeof staged);
    DM_TRY(dm_shard_writer_create(
        &s.writer,
        (dm_shard_set){.folder = staged.text, .recipe = *recipe, .points = s.varier.points},
        options->shard_windows, options->team, &scratch, error));
    DM_TRY(write_shards(&s, &contents, error));
    if (!dm_team_leads(options->team))
        return DM_OK;
    DM_TRY(dm_shard_set_index(&s.writer.set, index, arena, error));
    DM_TRY(dm_json_set(*index, "datasets",
                       json_deep_copy(json_object_get(contents.index, "datasets")), error));
    DM_TRY(dm_json_set(*index, "balanced", json_boolean(options->balanced), error));
    DM_TRY(dm_json_set(*index, "clips_shorter_than_a_window", json_integer(s.short_clips), error));
    DM_TRY(dm_json_write(dm_path_join(staging.path, DM_SHARD_INDEX).text, *index, error));
    DM_TRY(dm_staging_commit(&staging, DM_SHARD_INDEX, NULL, error));
    remove_outdated(&old, &s.writer.set);
    return DM_OK;
}

#include "datasets/curation/splits.h"

#include "core/base/random.h"

/* How many entries of `dataset` (NULL: of any) are in `split` (DM_SPLIT_COUNT: in any or none). */
static int count_in(const dm_corpus *corpus, const char *dataset, dm_split split) {
    int count = 0;
    for (int i = 0; i < corpus->count; i++)
        count += (split == DM_SPLIT_COUNT || corpus->entries[i].split == split) &&
                 (!dataset || dm_text_equal(corpus->entries[i].dataset, dataset));
    return count;
}

/* Gives the split to entry `index`, and to those of the same person that have none. */
static void assign(dm_corpus *corpus, int index, dm_split split) {
    for (dm_corpus_entry *entry = corpus->entries; entry < corpus->entries + corpus->count; entry++)
        if (entry->split == DM_NO_SPLIT &&
            dm_text_equal(entry->person, corpus->entries[index].person))
            entry->split = split;
}

static dm_status keep_persons_together(dm_corpus *corpus, dm_names *warnings, dm_arena *arena,
                                       dm_error *error) {
    for (dm_corpus_entry *entry = corpus->entries; entry < corpus->entries + corpus->count;
         entry++) {
        if (entry->held_out && entry->split < DM_TEST)
            DM_TRY(dm_names_add(warnings, arena, error,
                                "%s: it is now held out, and moves from %s to test; enhancers that "
                                "were made before have seen it",
                                entry->id, dm_split_name(entry->split)));
        entry->split = entry->held_out ? DM_TEST : entry->split;
    }
    for (int i = 0; i < corpus->count; i++)
        if (corpus->entries[i].split != DM_NO_SPLIT)
            assign(corpus, i, corpus->entries[i].split);
    for (const dm_corpus_entry *a = corpus->entries; a < corpus->entries + corpus->count; a++)
        for (const dm_corpus_entry *b = corpus->entries; b < a; b++)
            if (a->split != b->split && dm_text_equal(a->person, b->person))
                DM_TRY(dm_names_add(warnings, arena, error,
                                    "%s and %s prove to be one person, in the splits %s and %s; "
                                    "give both the same in " DM_CORPUS_INDEX,
                                    b->id, a->id, dm_split_name(b->split),
                                    dm_split_name(a->split)));
    return DM_OK;
}

/* Moves entries with no split into `split`, lowest draw first, until it has a tenth of `dataset`.
 */
static void fill(dm_corpus *corpus, const uint64_t *draws, const char *dataset, dm_split split) {
    int subjects = count_in(corpus, dataset, DM_SPLIT_COUNT);
    /* Datasets too small for a tenth still add up, over the whole corpus. */
    int wanted = dataset         ? (subjects + 4) / 10
                 : subjects < 3  ? 0
                 : subjects < 10 ? 1
                                 : subjects / 10;
    while (count_in(corpus, dataset, split) < wanted) {
        int lowest = DM_NONE;
        for (int i = 0; i < corpus->count; i++)
            if (corpus->entries[i].split == DM_NO_SPLIT &&
                (!dataset || dm_text_equal(corpus->entries[i].dataset, dataset)) &&
                (lowest == DM_NONE || draws[i] < draws[lowest]))
                lowest = i;
        if (lowest == DM_NONE)
            return;
        assign(corpus, lowest, split);
    }
}

dm_status dm_assign_splits(dm_corpus *corpus, uint64_t seed, dm_names *warnings, dm_arena *arena,
                           dm_error *error) {
    DM_SCRATCH(scratch);
    uint64_t *draws;
    DM_TRY(keep_persons_together(corpus, warnings, arena, error));
    DM_ALLOC(draws, corpus->count, &scratch, error);
    for (int i = 0; i < corpus->count; i++)
        draws[i] = dm_random_named(dm_random_seed(seed), corpus->entries[i].id).state;
    for (int i = 0; i <= corpus->count; i++) {
        const char *dataset = i < corpus->count ? corpus->entries[i].dataset : NULL;
        if (i > 0 && dataset && dm_text_equal(dataset, corpus->entries[i - 1].dataset))
            continue;
        fill(corpus, draws, dataset, DM_VALIDATION);
        fill(corpus, draws, dataset, DM_TEST);
    }
    for (int i = 0; i < corpus->count; i++)
        if (corpus->entries[i].split == DM_NO_SPLIT)
            corpus->entries[i].split = DM_TRAIN;
    return DM_OK;
}

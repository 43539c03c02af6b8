#include "datasets/splits.h"

#include "core/base/random.h"

/* How many entries of `dataset` (NULL: of any) are in `split` (DM_SPLIT_COUNT: in any or none). */
static int count_in(const dm_corpus *corpus, const char *dataset, dm_split split) {
    int count = 0;
    for (int i = 0; i < corpus->count; i++)
        count += (split == DM_SPLIT_COUNT || corpus->entries[i].split == split) &&
                 (!dataset || dm_text_equal(corpus->entries[i].dataset, dataset));
    return count;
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
    for (int have = count_in(corpus, dataset, split); have < wanted; have++) {
        int lowest = DM_NONE;
        for (int i = 0; i < corpus->count; i++)
            if (corpus->entries[i].split == DM_NO_SPLIT &&
                (!dataset || dm_text_equal(corpus->entries[i].dataset, dataset)) &&
                (lowest == DM_NONE || draws[i] < draws[lowest]))
                lowest = i;
        if (lowest == DM_NONE)
            return;
        corpus->entries[lowest].split = split;
    }
}

dm_status dm_assign_splits(dm_corpus *corpus, uint64_t seed, dm_error *error) {
    DM_SCRATCH(scratch);
    uint64_t *draws;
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

#include "datasets/curation/duplicates.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/number.h"
#include "formats/animation/animation_file.h"

/* The little of a take that is held for all at once. */
typedef struct {
    const char *source;
    int entry, take;
    int frame_count, standing;
    double duration;
    bool was_dropped;
    int twin; /* among the candidates, or DM_NONE */
    dm_signature signature;
} candidate;

typedef struct {
    candidate *items;
    int count;
} candidates;

/* The copy that stays is one held out, or else one that the corpus had, or else the markers that an
 * animation was made from. Acclaim's formats keep bones that their conversions to BVH lose. */
static int standing_of(const dm_corpus_entry *entry, const dm_take *take) {
    int format =
        !dm_is_animation_file(take->source) ? 2 : dm_text_ends_nocase(take->source, ".amc");
    return take->twin ? -1 : 8 * entry->held_out + 4 * (entry->split != DM_NO_SPLIT) + format;
}

static dm_status collect(const dm_workshop *workshop, const dm_corpus *roster, int entry,
                         candidates *all, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_record record;
    DM_TRY(dm_workshop_read(workshop, roster->entries[entry].id, &record, &scratch, error));
    for (int i = 0; i < record.take_count; i++) {
        const dm_take *take = &record.takes[i];
        if (take->seconds[DM_SOUND] == 0 && !take->twin)
            continue;
        DM_GROW(all->items, all->count + 1, arena, error);
        candidate *c = &all->items[all->count++];
        *c = (candidate){NULL,
                         entry,
                         i,
                         take->frame_count,
                         standing_of(&roster->entries[entry], take),
                         dm_take_duration(take),
                         take->twin != NULL,
                         DM_NONE,
                         take->signature};
        DM_TRY(dm_format(&c->source, arena, error, "%s", take->source));
    }
    return DM_OK;
}

static int compare_standing(const void *first, const void *second) {
    const candidate *a = first, *b = second;
    return a->standing != b->standing ? b->standing - a->standing
           : a->entry != b->entry     ? a->entry - b->entry
                                      : a->take - b->take;
}

/* A copy has the same frames even if its rate is wrong, or the same time if it was resampled. */
static bool are_twins(const dm_corpus *roster, const candidate *a, const candidate *b) {
    enum { SPARE_FRAMES = 2 };
    double longest_step = fmax(a->duration / a->frame_count, b->duration / b->frame_count);
    if (abs(a->frame_count - b->frame_count) > SPARE_FRAMES &&
        fabs(a->duration - b->duration) > SPARE_FRAMES * longest_step)
        return false;
    bool related =
             dm_text_equal(roster->entries[a->entry].person, roster->entries[b->entry].person) ||
             dm_text_equal_nocase(dm_path_stem(a->source).text, dm_path_stem(b->source).text),
         converted =
             related && !dm_text_equal_nocase(strrchr(a->source, '.'), strrchr(b->source, '.'));
    return !dm_text_equal(a->source, b->source) &&
           dm_signatures_match(&a->signature, &b->signature, converted);
}

static void join_persons(dm_corpus *roster, int kept, int other) {
    const char *old = roster->entries[other].person;
    for (int i = 0; i < roster->count; i++)
        if (dm_text_equal(roster->entries[i].person, old))
            roster->entries[i].person = roster->entries[kept].person;
}

static dm_status drop_take(dm_record *record, dm_subject *subject, const candidate *c,
                           const char *twin, dm_arena *arena, dm_error *error) {
    dm_take *take = &record->takes[c->take];
    int kept = 0;
    for (int i = 0; i < subject->clip_count; i++)
        if (!dm_text_equal(subject->clips[i].source, take->source))
            subject->clips[kept++] = subject->clips[i];
    subject->clip_count = kept;
    memset(take->seconds, 0, sizeof take->seconds);
    take->seconds[DM_DUPLICATE] = c->duration;
    take->error_sum = 0;
    take->twin = twin;
    return dm_names_add(&record->rejections, arena, error, "%s: it is the same take as %s",
                        take->source, twin);
}

static dm_status revise(const dm_workshop *workshop, const char *id, int entry,
                        const candidates *all, bool *outdated, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_record record = {0};
    dm_subject subject = {0};
    for (const candidate *c = all->items; c < all->items + all->count; c++) {
        if (c->entry != entry || c->was_dropped == (c->twin != DM_NONE))
            continue;
        if (!record.fingerprint)
            DM_TRY(dm_workshop_read(workshop, id, &record, &scratch, error));
        if (c->was_dropped) {
            record.fingerprint = "";
            *outdated = true;
            continue;
        }
        if (!subject.id)
            DM_TRY(
                dm_subject_read(dm_workshop_folder(workshop, id), id, &subject, &scratch, error));
        DM_TRY(drop_take(&record, &subject, c, all->items[c->twin].source, &scratch, error));
    }
    if (subject.id)
        DM_TRY(dm_record_survey(&record, &subject, &scratch, error));
    return record.fingerprint
               ? dm_workshop_store(workshop, id, subject.id ? &subject : NULL, &record, error)
               : DM_OK;
}

dm_status dm_drop_duplicates(const dm_workshop *workshop, dm_corpus *roster, bool *outdated,
                             dm_error *error) {
    DM_SCRATCH(scratch);
    candidates all = {0};
    for (int entry = 0; entry < roster->count; entry++)
        DM_TRY(collect(workshop, roster, entry, &all, &scratch, error));
    if (all.count == 0)
        return DM_OK;
    qsort(all.items, (size_t)all.count, sizeof *all.items, compare_standing);
    for (candidate *c = all.items; c < all.items + all.count; c++)
        for (const candidate *better = all.items; better < c && c->twin == DM_NONE; better++)
            if (better->twin == DM_NONE && !better->was_dropped && are_twins(roster, better, c))
                c->twin = (int)(better - all.items);
    for (int entry = 0; entry < roster->count; entry++)
        DM_TRY(revise(workshop, roster->entries[entry].id, entry, &all, outdated, error));
    for (int entry = 0; entry < roster->count; entry++)
        for (const candidate *c = all.items; c < all.items + all.count; c++)
            if (c->entry == entry && c->twin != DM_NONE)
                join_persons(roster, dm_min(entry, all.items[c->twin].entry),
                             dm_max(entry, all.items[c->twin].entry));
    return DM_OK;
}

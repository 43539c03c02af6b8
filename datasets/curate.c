#include "datasets/curate.h"

#include <stdlib.h>

#include "core/base/os.h"
#include "core/skeleton/builtin.h"
#include "datasets/curation/card.h"
#include "datasets/curation/duplicates.h"
#include "datasets/curation/intake.h"
#include "datasets/curation/roster.h"
#include "datasets/curation/splits.h"
#include "fitting/marker_set.h"

typedef struct {
    const dm_curate_options *options;
    dm_workshop workshop;
    dm_discovery discovery;
    dm_corpus roster;
    dm_names held_out, warnings;
    int fitted;
} curator;

static dm_status refresh_subject(const curator *c, const dm_source *source, bool *fitted,
                                 dm_error *error) {
    DM_SCRATCH(scratch);
    dm_intake intake = {&c->discovery, source, &c->options->rules};
    dm_subject subject;
    dm_record record;
    const char *fingerprint;
    DM_TRY(dm_intake_fingerprint(&intake, &fingerprint, &scratch, error));
    *fitted = !dm_workshop_is_current(&c->workshop, source->id, fingerprint);
    if (!*fitted)
        return DM_OK;
    dm_workshop_discard(&c->workshop, source->id);
    DM_TRY(dm_intake_subject(&intake, &subject, &record, &scratch, error));
    record.fingerprint = fingerprint;
    return dm_workshop_store(&c->workshop, source->id, &subject, &record, error);
}

typedef struct {
    const dm_source *source;
    double bytes;
} job;

static int compare_sizes(const void *a, const void *b) {
    const job *first = a, *second = b;
    return first->bytes != second->bytes ? (first->bytes < second->bytes ? 1 : -1)
                                         : (int)(first->source - second->source);
}

/* The largest go first, so that no thread is left with one at the end. */
static dm_status refresh_all(curator *c, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_progress *progress = c->options->progress;
    int count = c->discovery.count;
    dm_loop_error failure = {0};
    double done = 0, total = 0;
    job *jobs;
    DM_ALLOC(jobs, count, &scratch, error);
    for (int i = 0; i < count; i++) {
        jobs[i] = (job){&c->discovery.sources[i], 1};
        for (int f = 0; f < jobs[i].source->recordings.count; f++)
            jobs[i].bytes += dm_file_size(jobs[i].source->recordings.items[f]);
    }
    qsort(jobs, (size_t)count, sizeof *jobs, compare_sizes);
    count = 0;
    for (int i = 0; i < c->discovery.count; i++)
        if (dm_team_takes(c->options->team, i)) {
            total += jobs[i].bytes;
            jobs[count++] = jobs[i];
        }
    dm_progress_advance(progress, "fitting subjects", 0, total, "");
#pragma omp parallel for schedule(dynamic) if (count > 1)
    for (int i = 0; i < count; i++) {
        dm_error fault;
        bool fitted = false;
        if (refresh_subject(c, jobs[i].source, &fitted, &fault) != DM_OK)
            dm_loop_error_keep(&failure, i, &fault);
#pragma omp critical(dm_curate)
        {
            c->fitted += fitted;
            done += jobs[i].bytes;
            dm_progress_advance(progress, "fitting subjects", done, total, jobs[i].source->id);
        }
    }
    return dm_loop_error_finish(&failure, error);
}

/* A run that can use nothing leaves the corpus as it was. */
static dm_status check_any_use(const curator *c, dm_error *error) {
    dm_error first = {0};
    for (int i = 0; i < c->discovery.count; i++) {
        DM_SCRATCH(scratch);
        dm_record record;
        DM_TRY(
            dm_workshop_read(&c->workshop, c->discovery.sources[i].id, &record, &scratch, error));
        for (int t = 0; t < record.take_count; t++)
            if (record.takes[t].seconds[DM_SOUND] > 0 || record.takes[t].twin)
                return DM_OK;
        if (first.status == DM_OK && record.rejections.count > 0)
            dm_error_set(&first, DM_ERROR_INPUT, "%s", record.rejections.items[0]);
    }
    for (int i = 0; i < c->discovery.count; i++)
        dm_workshop_discard(&c->workshop, c->discovery.sources[i].id);
    return DM_BAD_INPUT(error, "no subject could be used. The first reason is %s", first.message);
}

static dm_status publish(curator *c, json_t **index, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    const char *pending = c->workshop.pending,
               *files[] = {DM_BALANCE_FILE, DM_CORPUS_CARD, DM_CORPUS_INDEX};
    const json_t *earlier = c->roster.index;
    dm_corpus kept, empty;
    dm_balance balance;
    dm_names warnings = {0};
    DM_TRY(dm_names_append(&warnings, &c->warnings, &scratch, error));
    DM_TRY(dm_ledger_part(&c->workshop, &c->roster, &kept, &empty, &scratch, error));
    DM_TRY(dm_assign_splits(&kept, c->options->seed, &warnings, &scratch, error));
    DM_TRY(dm_roster_index(&kept, &empty, earlier, &c->discovery, index, arena, error));
    DM_TRY(dm_json_set(*index, "warnings", dm_json_names(&warnings), error));
    DM_TRY(dm_json_set(*index, "held_out_datasets", dm_json_names(&c->held_out), error));
    DM_TRY(dm_ledger_sum(&c->workshop, &kept, &empty, earlier, *index, &balance, error));
    DM_TRY(dm_json_set(
        *index, "settings",
        json_pack("{ss sI}", "densemark", DM_VERSION, "seed", (json_int_t)c->options->seed),
        error));
    DM_TRY(dm_balance_write(pending, &balance, error));
    DM_TRY(dm_card_write(dm_path_join(pending, DM_CORPUS_CARD).text, *index, error));
    DM_TRY(dm_json_write(dm_path_join(pending, DM_CORPUS_INDEX).text, *index, error));
    return dm_workshop_commit(&c->workshop, &kept, &empty, &(dm_names){files, DM_COUNT(files)},
                              error);
}

/* A faulty marker set is the call's fault, and not each trial's. */
static dm_status check_marker_set(const char *path, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_skeleton skeleton;
    DM_TRY(dm_builtin_skeleton(&skeleton, &scratch, error));
    return dm_marker_set_read(path, &skeleton, &(dm_names){0}, &scratch, error);
}

/* The leader claims the corpus and unpacks the archives, before the others look. */
static dm_status begin(curator *c, const dm_names *inputs, const char *corpus, dm_arena *arena,
                       dm_error *error) {
    const dm_team *team = c->options->team;
    bool leads = dm_team_leads(team);
    if (!leads)
        dm_team_wait(team);
    DM_TRY((leads ? dm_workshop_open : dm_workshop_visit)(&c->workshop, corpus, arena, error));
    c->discovery = (dm_discovery){.unpacked = c->workshop.unpacked, .is_unpacked = !leads};
    DM_TRY(dm_discover(inputs, c->options->recipe, &c->discovery, arena, error));
    DM_TRY(dm_names_append(&c->held_out, &c->options->held_out, arena, error));
    DM_TRY(dm_roster_create(corpus, &c->discovery, &c->held_out, &c->roster, &c->warnings, arena,
                            error));
    if (leads)
        dm_team_wait(team);
    return DM_OK;
}

dm_status dm_curate(const dm_names *inputs, const char *corpus, const dm_curate_options *options,
                    json_t **index, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    curator c = {.options = options};
    bool leads = dm_team_leads(options->team), outdated = true;
    int fitted = 0;
    if (options->rules.marker_set)
        DM_TRY(check_marker_set(options->rules.marker_set, error));
    DM_TRY(begin(&c, inputs, corpus, &scratch, error));
    /* A second round brings back the takes whose better copies have gone. */
    for (int round = 0; round < 2 && outdated; round++) {
        outdated = false;
        DM_TRY(refresh_all(&c, error));
        fitted = (int)dm_team_sum(options->team, c.fitted);
        if (leads) {
            DM_TRY(check_any_use(&c, error));
            DM_TRY(dm_drop_duplicates(&c.workshop, &c.roster, &outdated, error));
        }
        dm_team_share(options->team, &outdated, sizeof outdated);
    }
    if (options->fitted)
        *options->fitted = fitted;
    return leads ? publish(&c, index, arena, error) : DM_OK;
}

#include "datasets/curation/intake.h"

#include <string.h>

#include "datasets/curation/quality.h"
#include "datasets/curation/sessions.h"
#include "datasets/curation/transfer.h"
#include "formats/opensim/mot.h"
#include "formats/opensim/osim.h"

typedef struct {
    const dm_intake *intake;
    dm_sessions sessions;
    dm_record *record;
    dm_arena *arena;
} subject_reader;

/* Turns a failure into a rejection, unless it is one of memory. */
static dm_status reject_if_failed(subject_reader *reader, dm_status status, dm_error *error) {
    if (status == DM_OK || status == DM_ERROR_MEMORY)
        return status;
    return dm_names_add(&reader->record->rejections, reader->arena, error, "%s", error->message);
}

static dm_status count_unusable(subject_reader *reader, const char *path, const dm_trial *trial,
                                dm_error *error) {
    dm_take *take;
    DM_TRY(dm_record_add_take(reader->record, path, &take, reader->arena, error));
    take->seconds[DM_UNUSABLE] = trial && trial->rate > 0 ? trial->frame_count / trial->rate : 0;
    return DM_OK;
}

/* Sets `*rules`, and names the file if they exclude it. */
static dm_status consult(subject_reader *reader, const char *path, dm_file_rules *rules,
                         dm_error *error) {
    DM_TRY(dm_intake_rules(reader->intake, path, rules, reader->arena, error));
    return rules->excluded ? dm_names_add(&reader->record->rejections, reader->arena, error,
                                          "%s: the recipe excludes it", path)
                           : DM_OK;
}

static dm_status read_motion(subject_reader *reader, const dm_skeleton *model, const char *path,
                             dm_error *error) {
    dm_file_rules rules;
    dm_table table;
    dm_trial trial;
    DM_TRY(consult(reader, path, &rules, error));
    if (rules.excluded)
        return DM_OK;
    DM_TRY(dm_mot_read(path, &table, reader->arena, error));
    if (!dm_transfer_is_motion(model, &table))
        return DM_OK;
    DM_TRY(
        dm_transfer_trial(model, &table, &trial, &reader->record->warnings, reader->arena, error));
    trial.person.mass = dm_skeleton_mass(model);
    return dm_sessions_add_motion(&reader->sessions, &trial, reader->arena, error);
}

static dm_status read_motions(subject_reader *reader, dm_error *error) {
    const dm_source *source = reader->intake->source;
    const char *path;
    dm_skeleton model;
    DM_TRY(dm_source_model(source, &path, error));
    if (!path && source->recordings.count == 0)
        return DM_BAD_INPUT(error,
                            "%s: these .mot and .sto files have no scaled .osim model beside them; "
                            "add the subject's",
                            source->folder);
    if (!path)
        return DM_OK;
    DM_TRY(dm_osim_read(path, &model, &reader->record->warnings, reader->arena, error));
    DM_TRY(dm_transfer_dress(&model, path, reader->arena, error));
    for (int i = 0; i < source->tables.count; i++)
        DM_TRY(reject_if_failed(reader, read_motion(reader, &model, source->tables.items[i], error),
                                error));
    if (reader->sessions.count == 0 && source->recordings.count == 0)
        return DM_BAD_INPUT(
            error, "%s: no .mot or .sto file beside it holds its coordinates; add its motions",
            path);
    if (reader->sessions.count == 0 || source->recordings.count == 0)
        return DM_OK;
    return dm_names_add(
        &reader->record->warnings, reader->arena, error,
        "%s: the motions of this model are used, and not the subject's %d marker files", path,
        source->recordings.count);
}

/* A trial that could not be fitted alone must not take the subject's others with it. */
static dm_status read_recording(subject_reader *reader, const char *path, dm_error *error) {
    dm_names *warnings = &reader->record->warnings;
    dm_file_rules rules;
    dm_trial trial;
    DM_TRY(consult(reader, path, &rules, error));
    if (rules.excluded)
        return DM_OK;
    dm_status read = dm_recording_read(path, &rules.read, &trial, warnings, reader->arena, error),
              status = read != DM_OK ? read
                                     : dm_sessions_add(&reader->sessions, &trial, &rules, warnings,
                                                       reader->arena, error);
    DM_TRY(reject_if_failed(reader, status, error));
    return status == DM_OK ? DM_OK
                           : count_unusable(reader, path, read == DM_OK ? &trial : NULL, error);
}

static dm_status fit_session(subject_reader *reader, dm_session *session, dm_subject *subject,
                             dm_error *error) {
    dm_recordings *recordings = &session->recordings;
    dm_person stated;
    dm_fit fit;
    dm_names advice = {0}; /* mostly on flags that only `fit` has; the checks judge the result */
    DM_TRY(dm_intake_person(reader->intake, &stated, error));
    recordings->person = dm_person_merge(stated, recordings->person);
    DM_TRY(dm_fit_subject(recordings, &session->options, &fit, &advice, reader->arena, error));
    if (!*session->key)
        fit.marker_set = "opensim-motion";
    for (int i = 0; i < advice.count; i++)
        if (strstr(advice.items[i], "plausible") || strstr(advice.items[i], "were exchanged"))
            DM_TRY(dm_names_add(&reader->record->warnings, reader->arena, error, "%s",
                                advice.items[i]));
    return dm_quality_cut_clips(&fit, subject, reader->record, reader->arena, error);
}

static void show_paths(const dm_discovery *discovery, dm_subject *subject, dm_record *record) {
    dm_names *lists[] = {&record->rejections, &record->warnings};
    for (int list = 0; list < DM_COUNT(lists); list++)
        for (int i = 0; i < lists[list]->count; i++)
            lists[list]->items[i] = dm_discovery_shown(discovery, lists[list]->items[i]);
    for (int i = 0; i < record->take_count; i++)
        record->takes[i].source = dm_discovery_shown(discovery, record->takes[i].source);
    for (int i = 0; i < subject->clip_count; i++)
        subject->clips[i].source = dm_discovery_shown(discovery, subject->clips[i].source);
}

dm_status dm_intake_subject(const dm_intake *intake, dm_subject *subject, dm_record *record,
                            dm_arena *arena, dm_error *error) {
    const dm_source *source = intake->source;
    subject_reader reader = {.intake = intake, .record = record, .arena = arena};
    *subject = (dm_subject){.id = source->id};
    *record = (dm_record){0};
    if (source->tables.count > 0)
        DM_TRY(reject_if_failed(&reader, read_motions(&reader, error), error));
    bool from_motions = reader.sessions.count > 0;
    for (int i = 0; i < source->recordings.count && !from_motions; i++)
        DM_TRY(read_recording(&reader, source->recordings.items[i], error));
    for (int s = 0; s < reader.sessions.count; s++) {
        dm_session *session = &reader.sessions.items[s];
        dm_status status = fit_session(&reader, session, subject, error);
        DM_TRY(reject_if_failed(&reader, status, error));
        for (int i = 0; i < session->recordings.count && status != DM_OK; i++)
            DM_TRY(count_unusable(&reader, session->recordings.trials[i].path,
                                  &session->recordings.trials[i], error));
    }
    int bodies = 0;
    for (int s = 0; s < reader.sessions.count; s++)
        bodies += !reader.sessions.items[s].recordings.trials->animation;
    if (bodies > 1)
        DM_TRY(dm_names_add(&record->warnings, arena, error,
                            "%s: its marker files show %d bodies of other names, sizes or labels, "
                            "which are fitted apart but share a split; if they are different "
                            "people, give a subject pattern in a recipe",
                            source->folder, bodies));
    if (subject->clip_count == 0)
        DM_TRY(dm_names_add(&record->rejections, arena, error,
                            "%s: no motion of this subject is kept; it needs a sound stretch of a "
                            "quarter of a second",
                            source->folder));
    show_paths(intake->discovery, subject, record);
    return dm_record_survey(record, subject, arena, error);
}

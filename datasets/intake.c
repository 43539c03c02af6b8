#include "datasets/intake.h"

#include "datasets/quality.h"
#include "datasets/transfer.h"
#include "fitting/fit.h"
#include "fitting/marker_set.h"
#include "formats/opensim/mot.h"
#include "formats/opensim/osim.h"
#include "formats/text/subject_metadata.h"

typedef struct {
    const dm_source *source;
    const dm_intake_options *options;
    dm_intake *intake;
    dm_recordings recordings;
    dm_arena *arena;
} subject_reader;

/* Turns a failure into a rejection, unless it is one of memory. */
static dm_status reject_if_failed(subject_reader *reader, dm_status status, dm_error *error) {
    if (status == DM_OK || status == DM_ERROR_MEMORY)
        return status;
    return dm_names_add(&reader->intake->rejections, reader->arena, error, "%s", error->message);
}

static dm_status read_motion(subject_reader *reader, const dm_skeleton *model, const char *path,
                             dm_error *error) {
    dm_table table;
    dm_trial trial;
    DM_TRY(dm_mot_read(path, &table, reader->arena, error));
    if (!dm_transfer_is_motion(model, &table))
        return DM_OK;
    DM_TRY(
        dm_transfer_trial(model, &table, &trial, &reader->intake->warnings, reader->arena, error));
    trial.person.mass = dm_skeleton_mass(model);
    return dm_recordings_add(&reader->recordings, &trial, reader->arena, error);
}

static dm_status read_motions(subject_reader *reader, dm_error *error) {
    const dm_source *source = reader->source;
    const char *path;
    dm_skeleton model;
    DM_TRY(dm_source_model(source, &path, error));
    if (!path && source->marker_files.count == 0)
        return DM_BAD_INPUT(error,
                            "%s: these .mot and .sto files have no scaled .osim model beside them; "
                            "add the subject's",
                            source->folder);
    if (!path)
        return DM_OK;
    DM_TRY(dm_osim_read(path, &model, &reader->intake->warnings, reader->arena, error));
    DM_TRY(dm_transfer_dress(&model, path, reader->arena, error));
    for (int i = 0; i < source->tables.count; i++)
        DM_TRY(reject_if_failed(reader, read_motion(reader, &model, source->tables.items[i], error),
                                error));
    if (reader->recordings.count == 0 && source->marker_files.count == 0)
        return DM_BAD_INPUT(
            error, "%s: no .mot or .sto file beside it holds its coordinates; add its motions",
            path);
    if (reader->recordings.count == 0 || source->marker_files.count == 0)
        return DM_OK;
    return dm_names_add(
        &reader->intake->warnings, reader->arena, error,
        "%s: the motions of this model are used, and not the subject's %d marker files", path,
        source->marker_files.count);
}

/* A trial that could not be fitted alone must not take the subject's others with it. */
static dm_status read_marker_file(subject_reader *reader, const char *path, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_trial trial;
    dm_skeleton skeleton;
    dm_observation observation;
    dm_names repeated_later = {0};
    const char *set;
    DM_TRY(dm_recording_read(path, &reader->options->read, &trial, &reader->intake->warnings,
                             reader->arena, error));
    DM_TRY(dm_marker_set_dress(reader->options->marker_set, &trial, 1, &skeleton, &set,
                               &repeated_later, &scratch, error));
    DM_TRY(dm_observe(&skeleton, &trial, &observation, &scratch, error));
    DM_TRY(dm_quality_check_trial(&skeleton, &observation, error));
    return dm_recordings_add(&reader->recordings, &trial, reader->arena, error);
}

static dm_status fit_subject(subject_reader *reader, bool from_motions, dm_error *error) {
    dm_intake *intake = reader->intake;
    dm_recordings *recordings = &reader->recordings;
    dm_person stated = {0};
    DM_TRY(dm_subject_metadata_fill(reader->source->folder, &stated, error));
    recordings->person = dm_person_merge(stated, recordings->person);
    dm_fit_options options = {.marker_set = reader->options->marker_set, .up = reader->options->up};
    if (from_motions)
        options = (dm_fit_options){.up = {DM_UP_GIVEN, DM_UP_Y}, .keep_markers = true};
    dm_fit fit;
    dm_names advice = {0}; /* on flags that only `fit` has; the checks below judge the result */
    DM_TRY(dm_fit_subject(recordings, &options, &fit, &advice, reader->arena, error));
    intake->subject = (dm_subject){.id = reader->source->id,
                                   .marker_set = from_motions ? "opensim-motion" : fit.marker_set,
                                   .person = fit.person,
                                   .height_estimated = fit.height_estimated,
                                   .mass_estimated = fit.mass_estimated,
                                   .skeleton = fit.skeleton};
    for (int i = 0; i < recordings->count; i++)
        DM_TRY(dm_quality_cut_clips(&fit, i, &intake->subject, &intake->rejections, reader->arena,
                                    error));
    return DM_OK;
}

dm_status dm_intake_subject(const dm_source *source, const dm_intake_options *options,
                            dm_intake *intake, dm_arena *arena, dm_error *error) {
    subject_reader reader = {
        .source = source, .options = options, .intake = intake, .arena = arena};
    *intake = (dm_intake){0};
    if (source->tables.count > 0)
        DM_TRY(reject_if_failed(&reader, read_motions(&reader, error), error));
    bool from_motions = reader.recordings.count > 0;
    for (int i = 0; i < source->marker_files.count && !from_motions; i++)
        DM_TRY(reject_if_failed(
            &reader, read_marker_file(&reader, source->marker_files.items[i], error), error));
    if (reader.recordings.count == 0)
        return DM_OK;
    return reject_if_failed(&reader, fit_subject(&reader, from_motions, error), error);
}

#include "infer/enhance.h"

#include "core/skeleton/builtin.h"
#include "formats/text/subject_metadata.h"
#include "infer/keypoints.h"
#include "infer/windows.h"

/* A keypoint that is hidden for longer than this, in seconds, hides the markers that depend on it.
 */
static const double LONGEST_BRIDGED_GAP = 0.5;

typedef struct {
    const dm_enhancer *enhancer;
    const dm_trial *trial;
    const dm_enhance_options *options;
    dm_trial *result;
    dm_names *warnings;
    dm_arena *arena;
} enhancement;

/* One part, for all trials. */
typedef struct {
    dm_binding binding;
    dm_names wanted; /* its keypoints */
    dm_packed_network packed;
    dm_sequence *sequences;
    int sequence_count;
} part_run;

/* One part on one trial. It has no windows if the trial lacks the part's keypoints. */
typedef struct {
    dm_windows windows;
    const double *clock; /* the trial's times, if the network runs on others */
    bool *trusted;
} piece;

/* `keypoints` are complete and Y up. */
static dm_status cut_windows(const enhancement *e, part_run *run, const dm_trial *keypoints,
                             piece *p, dm_arena *arena, dm_error *error) {
    const dm_enhancer *enhancer = e->enhancer;
    dm_signal input = dm_trial_signal(keypoints), even = input;
    if (enhancer->rate > 0) {
        DM_TRY(dm_signal_clock(keypoints->times, keypoints->frame_count, keypoints->rate, &p->clock,
                               arena, error));
        input.times = p->clock;
        /* Only going down in rate can alias. */
        double cutoff = keypoints->rate > 1.05 * enhancer->rate ? 0.4 * enhancer->rate : 0;
        DM_TRY(dm_signal_resample(&input, keypoints->rate, enhancer->rate, cutoff, &even, arena,
                                  error));
    }
    DM_TRY(dm_windows_cut(&p->windows, &run->binding, e->options->person, enhancer->window, even,
                          arena, error));
    DM_GROW(run->sequences, run->sequence_count + p->windows.count, arena, error);
    for (int i = 0; i < p->windows.count; i++)
        run->sequences[run->sequence_count++] = p->windows.sequences[i];
    return DM_OK;
}

static int mark_complete_frames(const dm_trial *keypoints, bool *complete) {
    int incomplete = 0;
    for (int frame = 0; frame < keypoints->frame_count; frame++) {
        complete[frame] = true;
        for (int k = 0; k < keypoints->names.count; k++)
            complete[frame] = complete[frame] && dm_is_seen(dm_trial_frame(keypoints, frame)[k]);
        incomplete += !complete[frame];
    }
    return incomplete;
}

/* Bridges every gap, so that the network can run, and marks the frames that can be trusted. */
static dm_status bridge_gaps(const enhancement *e, const dm_part *part, dm_trial *keypoints,
                             bool *trusted, dm_error *error) {
    dm_signal signal = dm_trial_signal(keypoints);
    int with_gaps = mark_complete_frames(keypoints, trusted);
    dm_signal_bridge_gaps(&signal, LONGEST_BRIDGED_GAP + 1.5 / keypoints->rate);
    int hidden = mark_complete_frames(keypoints, trusted);
    dm_signal_bridge_gaps(&signal, INFINITY);
    if (with_gaps == 0)
        return DM_OK;
    return dm_names_add(e->warnings, e->arena, error,
                        "%s: %d frames lack keypoints of the %s; %d are bridged, and %d, in gaps "
                        "over %g s, get no markers",
                        keypoints->path, with_gaps, part->name, with_gaps - hidden, hidden,
                        LONGEST_BRIDGED_GAP);
}

static dm_status begin_piece(const enhancement *e, part_run *run, piece *p, dm_arena *arena,
                             dm_error *error) {
    const dm_trial *trial = e->trial;
    const dm_part *part = run->binding.part;
    dm_names absent = {0};
    dm_trial keypoints;
    bool needed = part == e->enhancer->parts;
    DM_TRY(dm_keypoints_select(trial, &run->wanted, &keypoints, &absent, arena, error));
    if (absent.count > 0 && needed)
        return DM_BAD_INPUT(error,
                            "%s: it never shows the keypoints %s; check the triangulation, and use "
                            "a pose model with feet, such as HALPE-26 or BODY_25",
                            trial->path, dm_names_list(&absent).text);
    if (absent.count > 0)
        return dm_names_add(e->warnings, e->arena, error,
                            "%s: it never shows %s, so the %s gets no markers", trial->path,
                            dm_names_list(&absent).text, part->name);
    dm_mat3 to_y_up = dm_rotation_to_y_up(e->options->up);
    dm_trial_rotate(&keypoints, &to_y_up);
    if (needed)
        DM_TRY(dm_keypoints_check(&keypoints, e->options->person.height, e->warnings, e->arena,
                                  error));
    DM_ALLOC(p->trusted, trial->frame_count, arena, error);
    DM_TRY(bridge_gaps(e, part, &keypoints, p->trusted, error));
    return cut_windows(e, run, &keypoints, p, arena, error);
}

static dm_status finish_piece(const enhancement *e, const piece *p, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_names *outputs = &p->windows.binding->part->outputs;
    dm_mat3 to_y_up = dm_rotation_to_y_up(e->options->up);
    dm_trial markers;
    int *columns;
    DM_TRY(dm_trial_create(&markers, e->trial->path, outputs, e->trial->frame_count, e->trial->rate,
                           &scratch, error));
    dm_signal output = dm_trial_signal(&markers),
              predicted = {p->windows.keypoints.frame_count, output.channel_count,
                           p->windows.keypoints.times, output.values};
    if (p->clock)
        DM_ALLOC(predicted.values, (size_t)predicted.frame_count * predicted.channel_count,
                 &scratch, error);
    DM_TRY(dm_windows_join(&p->windows, &predicted, error));
    output.times = p->clock;
    if (p->clock)
        dm_signal_interpolate(&predicted, &output);
    DM_ALLOC(columns, outputs->count, &scratch, error);
    for (int m = 0; m < outputs->count; m++)
        columns[m] = dm_names_find(&e->result->names, outputs->items[m]);
    for (int frame = 0; frame < markers.frame_count; frame++)
        for (int m = 0; m < outputs->count && p->trusted[frame]; m++)
            dm_trial_frame(e->result, frame)[columns[m]] =
                dm_unrotate(&to_y_up, dm_trial_frame(&markers, frame)[m]);
    return DM_OK;
}

dm_status dm_enhance_list_markers(const dm_enhancer *enhancer, dm_names *markers, dm_arena *arena,
                                  dm_error *error) {
    DM_TRY(dm_builtin_marker_names(DM_KEYPOINT_COUNT, DM_ANATOMICAL_COUNT, markers, arena, error));
    for (int p = 0; p < enhancer->part_count; p++)
        for (int m = 0; m < enhancer->parts[p].outputs.count; m++)
            if (dm_names_find(markers, enhancer->parts[p].outputs.items[m]) < 0)
                DM_TRY(
                    dm_names_add(markers, arena, error, "%s", enhancer->parts[p].outputs.items[m]));
    return DM_OK;
}

static dm_status start_result(const enhancement *e, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_trial *trial = e->trial;
    dm_names names = {0}, markers = {0};
    int *kept;
    DM_ALLOC(kept, trial->names.count, &scratch, error);
    DM_TRY(dm_enhance_list_markers(e->enhancer, &markers, &scratch, error));
    for (int i = 0; i < trial->names.count; i++)
        if (dm_names_find(&markers, trial->names.items[i]) < 0) {
            kept[names.count] = i;
            DM_TRY(dm_names_add(&names, &scratch, error, "%s", trial->names.items[i]));
        }
    int kept_count = names.count;
    DM_TRY(dm_names_append(&names, &markers, &scratch, error));
    DM_TRY(dm_trial_create(e->result, trial->path, &names, trial->frame_count, trial->rate,
                           e->arena, error));
    e->result->first_frame = trial->first_frame;
    e->result->file_unit = trial->file_unit;
    e->result->person = e->options->person;
    for (int frame = 0; frame < trial->frame_count; frame++) {
        e->result->times[frame] = trial->times[frame];
        for (int i = 0; i < kept_count; i++)
            dm_trial_frame(e->result, frame)[i] = dm_trial_frame(trial, frame)[kept[i]];
    }
    if (kept_count == trial->names.count)
        return DM_OK;
    return dm_names_add(e->warnings, e->arena, error,
                        "%s: its %d markers from an earlier enhancer are predicted anew",
                        trial->path, trial->names.count - kept_count);
}

static dm_status begin_part(const dm_enhancer *enhancer, const dm_part *part,
                            const dm_kernels *kernels, part_run *run, dm_arena *arena,
                            dm_error *error) {
    DM_TRY(dm_binding_create_own(&run->binding, enhancer, part, &run->wanted, arena, error));
    run->packed = part->packed;
    return run->packed.kernels == kernels ? DM_OK
                                          : dm_packed_network_create(&run->packed, &part->network,
                                                                     kernels, false, arena, error);
}

dm_status dm_enhance_trials(const dm_enhancer *enhancer, const dm_trial *trials, int count,
                            const dm_enhance_options *options, dm_trial *results,
                            dm_names *warnings, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    ptrdiff_t parts = enhancer->part_count;
    enhancement *each;
    part_run *runs;
    piece *pieces;
    dm_job *jobs;
    DM_ALLOC(each, count, &scratch, error);
    DM_ALLOC(runs, parts, &scratch, error);
    DM_ALLOC(jobs, parts, &scratch, error);
    DM_ALLOC(pieces, count * parts, &scratch, error);
    for (int p = 0; p < parts; p++)
        DM_TRY(
            begin_part(enhancer, &enhancer->parts[p], options->kernels, &runs[p], &scratch, error));
    for (int t = 0; t < count; t++) {
        each[t] =
            (enhancement){enhancer, &trials[t], &options[t], &results[t], &warnings[t], arena};
        DM_TRY(start_result(&each[t], error));
        for (int p = 0; p < parts; p++)
            DM_TRY(begin_piece(&each[t], &runs[p], &pieces[t * parts + p], &scratch, error));
    }
    for (int p = 0; p < parts; p++)
        jobs[p] =
            (dm_job){&runs[p].binding, &runs[p].packed, runs[p].sequences, runs[p].sequence_count};
    DM_TRY(dm_run_jobs(jobs, (int)parts, error));
    dm_loop_error failure = {0};
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < count * parts; i++) {
        dm_error fault;
        if (pieces[i].windows.count > 0 &&
            finish_piece(&each[i / parts], &pieces[i], &fault) != DM_OK)
            dm_loop_error_keep(&failure, i, &fault);
    }
    return dm_loop_error_finish(&failure, error);
}

dm_status dm_enhance_find_person(const dm_trial *trial, dm_person *person, dm_error *error) {
    DM_TRY(dm_subject_metadata_fill(trial->path, person, error));
    *person = dm_person_merge(*person, trial->person);
    if (person->height > 0 && person->mass > 0)
        return DM_OK;
    return DM_BAD_INPUT(
        error,
        "%s: the subject's %s unknown; pass %s, or put OpenCap's sessionMetadata.yaml in "
        "this folder or the one above",
        trial->path,
        person->height > 0 ? "mass is"
        : person->mass > 0 ? "height is"
                           : "height and mass are",
        person->height > 0 ? "--mass"
        : person->mass > 0 ? "--height"
                           : "--height and --mass");
}

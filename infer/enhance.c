#include "infer/enhance.h"

#include "core/skeleton/builtin.h"
#include "infer/keypoints.h"
#include "infer/person.h"
#include "infer/windows.h"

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
    bool *shown;         /* [the trial's frames][the part's outputs] */
} piece;

/* `keypoints` are Y up. */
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

static int count_incomplete(const dm_trial *keypoints, const dm_names *absent) {
    int incomplete = 0;
    for (int frame = 0; frame < keypoints->frame_count; frame++) {
        int hidden = 0;
        for (int k = 0; k < keypoints->names.count; k++)
            hidden += !dm_is_seen(dm_trial_frame(keypoints, frame)[k]);
        incomplete += hidden > absent->count;
    }
    return incomplete;
}

static void show_markers(const dm_part *part, const dm_trial *bridged, int frame, bool *shown) {
    bool seen[DM_MOST_BODY_KEYPOINTS] = {0}, complete = true;
    for (int k = 0; k < bridged->names.count; k++) {
        complete = complete && dm_is_seen(dm_trial_frame(bridged, frame)[k]);
        if (part->body && k < part->inputs.count)
            seen[k] = dm_is_seen(dm_trial_frame(bridged, frame)[k]);
    }
    if (part->body)
        dm_body_features_show(part->body, seen, shown);
    for (int m = 0; m < part->outputs.count && !part->body; m++)
        shown[m] = complete;
}

/* Decides which markers can be trusted, and says what is lost. */
static dm_status judge_gaps(const enhancement *e, const dm_part *part, const dm_trial *keypoints,
                            const dm_names *absent, bool *shown, dm_error *error) {
    DM_SCRATCH(scratch);
    size_t outputs = (size_t)part->outputs.count;
    dm_trial bridged = *keypoints;
    int *counts, with_gaps = count_incomplete(keypoints, absent), with_losses = 0, never_shown = 0;
    DM_ALLOC(counts, outputs, &scratch, error);
    if (with_gaps > 0) {
        DM_TRY(dm_keypoints_select(keypoints, &keypoints->names, &bridged, &(dm_names){0}, &scratch,
                                   error));
        dm_signal signal = dm_trial_signal(&bridged);
        dm_signal_bridge_gaps(&signal, DM_LONGEST_BRIDGED_GAP + 1.5 / keypoints->rate);
    }
    for (int frame = 0; frame < keypoints->frame_count; frame++) {
        show_markers(part, &bridged, frame, shown + frame * outputs);
        for (size_t m = 0; m < outputs; m++)
            counts[m] += shown[frame * outputs + m];
    }
    for (size_t m = 0; m < outputs; m++)
        never_shown += counts[m] == 0;
    for (int frame = 0; frame < keypoints->frame_count && with_gaps > 0; frame++) {
        int hidden = 0;
        for (size_t m = 0; m < outputs; m++)
            hidden += !shown[frame * outputs + m];
        with_losses += hidden > never_shown;
    }
    if (absent->count > 0)
        DM_TRY(dm_names_add(e->warnings, e->arena, error,
                            "%s: it never shows %s, so %d markers are left empty, and others near "
                            "those are less sure",
                            keypoints->path, dm_names_list(absent).text, never_shown));
    if (with_gaps == 0)
        return DM_OK;
    return dm_names_add(e->warnings, e->arena, error,
                        "%s: %d frames lack keypoints of the %s; %d are bridged, and %d, in gaps "
                        "over %g s, lack markers",
                        keypoints->path, with_gaps, part->name, with_gaps - with_losses,
                        with_losses, DM_LONGEST_BRIDGED_GAP);
}

static dm_status begin_piece(const enhancement *e, part_run *run, piece *p, dm_arena *arena,
                             dm_error *error) {
    const dm_trial *trial = e->trial;
    const dm_part *part = run->binding.part;
    dm_names absent = {0};
    dm_trial keypoints;
    bool can_run = true;
    DM_TRY(dm_keypoints_select(trial, &run->wanted, &keypoints, &absent, arena, error));
    for (int i = 0; i < absent.count; i++)
        can_run = can_run && !dm_part_needs(part, dm_names_find(&run->wanted, absent.items[i]));
    if (!can_run && part == e->enhancer->parts)
        return DM_BAD_INPUT(error,
                            "%s: it never shows the keypoints %s; check the triangulation, %s",
                            trial->path, dm_names_list(&absent).text,
                            part->body ? "since both hips and both shoulders are needed"
                                       : "or use the built-in enhancer, which needs no feet");
    if (!can_run)
        return dm_names_add(e->warnings, e->arena, error,
                            "%s: it never shows %s, so the %s gets no markers", trial->path,
                            dm_names_list(&absent).text, part->name);
    if (part == e->enhancer->parts)
        DM_TRY(dm_person_check_keypoints(trial, e->options->person.height, e->options->up,
                                         e->warnings, e->arena, error));
    dm_mat3 to_y_up = dm_rotation_to_y_up(e->options->up);
    dm_signal signal = dm_trial_signal(&keypoints);
    dm_trial_rotate(&keypoints, &to_y_up);
    DM_ALLOC(p->shown, (size_t)trial->frame_count * (size_t)part->outputs.count, arena, error);
    DM_TRY(judge_gaps(e, part, &keypoints, &absent, p->shown, error));
    if (!part->body)
        dm_signal_bridge_gaps(&signal, INFINITY);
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
        for (int m = 0; m < outputs->count; m++)
            if (p->shown[(size_t)frame * outputs->count + m])
                dm_trial_frame(e->result, frame)[columns[m]] =
                    dm_unrotate(&to_y_up, dm_trial_frame(&markers, frame)[m]);
    return DM_OK;
}

dm_status dm_enhance_list_markers(const dm_enhancer *enhancer, dm_names *markers, dm_arena *arena,
                                  dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names standard = {0};
    int predicted = 0;
    DM_TRY(dm_builtin_marker_names(DM_KEYPOINT_COUNT, DM_ANATOMICAL_COUNT, &standard, &scratch,
                                   error));
    for (int m = 0; m < standard.count; m++)
        predicted += dm_names_find(&enhancer->parts->outputs, standard.items[m]) >= 0;
    if (predicted >= DM_BODY_MARKER_COUNT)
        DM_TRY(dm_names_append(markers, &standard, arena, error));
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

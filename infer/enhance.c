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

/* The networks' answer for complete, Y-up keypoints, on the keypoints' own times. */
static dm_status predict(const enhancement *e, const dm_binding *binding, const dm_trial *keypoints,
                         dm_trial *markers, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_enhancer *enhancer = e->enhancer;
    dm_signal input = dm_trial_signal(keypoints), output = dm_trial_signal(markers), even;
    if (enhancer->rate == 0)
        return dm_run_windows(binding, e->options->kernels, e->options->person, enhancer->window,
                              &input, &output, error);
    DM_TRY(dm_signal_clock(keypoints->times, keypoints->frame_count, keypoints->rate, &input.times,
                           &scratch, error));
    output.times = input.times;
    /* Only going down in rate can alias. */
    double cutoff = keypoints->rate > 1.05 * enhancer->rate ? 0.4 * enhancer->rate : 0;
    DM_TRY(dm_signal_resample(&input, keypoints->rate, enhancer->rate, cutoff, &even, &scratch,
                              error));
    dm_signal predicted = {even.frame_count, output.channel_count, even.times, NULL};
    DM_ALLOC(predicted.values, (size_t)predicted.frame_count * predicted.channel_count, &scratch,
             error);
    DM_TRY(dm_run_windows(binding, e->options->kernels, e->options->person, enhancer->window, &even,
                          &predicted, error));
    dm_signal_interpolate(&predicted, &output);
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

static dm_status run_part(const enhancement *e, const dm_part *part, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_trial *trial = e->trial;
    dm_names wanted = {0}, absent = {0};
    dm_trial keypoints, markers;
    dm_binding binding;
    bool *trusted, needed = part == e->enhancer->parts;
    DM_TRY(dm_names_append(&wanted, &part->inputs, &scratch, error));
    for (int i = 0; i < e->enhancer->reference.count; i++)
        if (dm_names_find(&wanted, e->enhancer->reference.items[i]) < 0)
            DM_TRY(dm_names_add(&wanted, &scratch, error, "%s", e->enhancer->reference.items[i]));
    DM_TRY(dm_keypoints_select(trial, &wanted, &keypoints, &absent, &scratch, error));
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
    DM_ALLOC(trusted, trial->frame_count, &scratch, error);
    DM_TRY(bridge_gaps(e, part, &keypoints, trusted, error));
    DM_TRY(dm_trial_create(&markers, trial->path, &part->outputs, trial->frame_count, trial->rate,
                           &scratch, error));
    DM_TRY(
        dm_binding_create(&binding, e->enhancer, part, &wanted, &part->outputs, &scratch, error));
    DM_TRY(predict(e, &binding, &keypoints, &markers, error));
    for (int m = 0; m < part->outputs.count; m++) {
        int column = dm_names_find(&e->result->names, part->outputs.items[m]);
        for (int frame = 0; frame < trial->frame_count; frame++)
            if (trusted[frame])
                dm_trial_frame(e->result, frame)[column] =
                    dm_unrotate(&to_y_up, dm_trial_frame(&markers, frame)[m]);
    }
    return DM_OK;
}

/* The standard markers come first and in their order, whichever order the networks have. */
static dm_status list_markers(const dm_enhancer *enhancer, dm_names *markers, dm_arena *arena,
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
    DM_TRY(list_markers(e->enhancer, &markers, &scratch, error));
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

dm_status dm_enhance_trial(const dm_enhancer *enhancer, const dm_trial *trial,
                           const dm_enhance_options *options, dm_trial *result, dm_names *warnings,
                           dm_arena *arena, dm_error *error) {
    enhancement e = {enhancer, trial, options, result, warnings, arena};
    DM_TRY(start_result(&e, error));
    for (int p = 0; p < enhancer->part_count; p++)
        DM_TRY(run_part(&e, &enhancer->parts[p], error));
    return DM_OK;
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

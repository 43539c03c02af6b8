#include "infer/video_kinematics.h"

#include "core/base/os.h"
#include "fitting/fit_dynamics.h"
#include "fitting/fit_output.h"
#include "infer/person.h"

/* Both programs keep several stages of one take. True if `file` is a worse source than `other`:
 * an enhanced copy of it, or what it was filtered from. */
static bool is_outranked(const char *file, const char *other) {
    dm_path stem = dm_path_stem(file), other_stem = dm_path_stem(other);
    if (dm_text_contains_nocase(file, "/PostAugmentation/") &&
        dm_text_contains_nocase(other, "/PreAugmentation/"))
        return dm_text_starts_nocase(stem.text, other_stem.text);
    if (!dm_text_equal(dm_path_parent(file).text, dm_path_parent(other).text))
        return false;
    return dm_text_equal(stem.text, dm_path_suffixed(other_stem.text, "_LSTM").text) ||
           (dm_text_starts_nocase(other_stem.text, dm_path_suffixed(stem.text, "_filt_").text) &&
            !dm_text_ends_nocase(other_stem.text, "_LSTM")) ||
           (dm_is_c3d_file(file) && !dm_is_c3d_file(other) &&
            dm_text_equal(stem.text, other_stem.text));
}

dm_status dm_video_find_files(const dm_names *inputs, const char *results, dm_names *files,
                              dm_arena *arena, dm_error *error) {
    static const char *const HOMES[] = {"MarkerData", "pose-3d"};
    dm_names places = {0}, all = {0};
    for (int i = 0; i < inputs->count; i++) {
        dm_path place = dm_path_suffixed(inputs->items[i], "");
        for (int h = 0; h < DM_COUNT(HOMES); h++)
            if (dm_is_folder(dm_path_join(inputs->items[i], HOMES[h]).text))
                place = dm_path_join(inputs->items[i], HOMES[h]);
        DM_TRY(dm_names_add(&places, arena, error, "%s", place.text));
    }
    DM_TRY(dm_recordings_find(&places, results, &all, arena, error));
    for (int i = 0; i < all.count; i++) {
        bool wanted = true;
        for (int j = 0; j < all.count && dm_names_find(inputs, all.items[i]) < 0; j++)
            wanted = wanted && !is_outranked(all.items[i], all.items[j]);
        if (wanted)
            DM_TRY(dm_names_add(files, arena, error, "%s", all.items[i]));
    }
    return DM_OK;
}

static dm_status enhance_all(dm_recordings *recordings, const dm_enhancer *enhancer,
                             dm_enhance_options options, const dm_progress *progress,
                             dm_estimated *estimated, dm_names *warnings, dm_arena *arena,
                             dm_error *error) {
    options.person = recordings->person;
    DM_TRY(dm_person_find(recordings->trials, recordings->count, &options.person, estimated,
                          warnings, arena, error));
    recordings->person = options.person;
    dm_enhance_options *each;
    dm_trial *results;
    dm_names *notes;
    DM_ALLOC(each, recordings->count, arena, error);
    DM_ALLOC(results, recordings->count, arena, error);
    DM_ALLOC(notes, recordings->count, arena, error);
    for (int i = 0; i < recordings->count; i++)
        each[i] = options;
    dm_progress_advance(progress, "enhancing", 0, 1, "");
    DM_TRY(dm_enhance_trials(enhancer, recordings->trials, recordings->count, each, results, notes,
                             arena, error));
    dm_progress_advance(progress, "enhancing", 1, 1, "");
    for (int i = 0; i < recordings->count; i++) {
        recordings->trials[i] = results[i];
        DM_TRY(dm_names_append(warnings, &notes[i], arena, error));
    }
    return DM_OK;
}

dm_status dm_video_kinematics(const dm_names *inputs, const char *folder,
                              const dm_enhancer *enhancer, const dm_video_options *options,
                              json_t **summary, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names files = {0}, warnings = {0};
    dm_recordings recordings;
    dm_staging staging;
    dm_fit fit;
    dm_estimated estimated;
    dm_fit_options fit_options = options->fit;
    fit_options.up = (dm_up_choice){DM_UP_GIVEN, options->enhance.up};
    fit_options.dynamics.estimates = true;
    DM_TRY(dm_video_find_files(inputs, folder, &files, &scratch, error));
    DM_TRY(dm_recordings_read(&files, &options->read, options->enhance.person, &recordings,
                              &warnings, &scratch, error));
    DM_TRY(enhance_all(&recordings, enhancer, options->enhance, fit_options.progress, &estimated,
                       &warnings, &scratch, error));
    DM_TRY(dm_fit_subject(&recordings, &fit_options, &fit, &warnings, &scratch, error));
    fit.height_estimated = estimated.height;
    fit.mass_estimated = estimated.mass;
    DM_TRY(dm_fit_dynamics(&fit, &fit_options, &warnings, &scratch, error));
    DM_TRY(dm_fit_summarise(&fit, &warnings, summary, arena, error));
    DM_TRY(dm_json_set(*summary, "enhancer", dm_json_string(enhancer->name), error));
    DM_TRY(dm_staging_begin(&staging, folder, &scratch, error));
    for (int i = 0; i < recordings.count; i++) {
        const char *path;
        DM_TRY(dm_format(&path, &scratch, error, "%s/markers/%s.trc", staging.path,
                         recordings.names.items[i]));
        DM_TRY(dm_marker_file_write(path, &recordings.trials[i], 0, error));
    }
    if (options->write_more)
        DM_TRY(options->write_more(staging.path, &fit, *summary, error));
    return dm_fit_write(&staging, &fit, *summary, error);
}

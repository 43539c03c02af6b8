#include "fitting/recordings.h"

#include "core/base/limits.h"
#include "core/base/os.h"
#include "formats/text/subject_metadata.h"

static dm_status add_once(dm_names *files, const char *path, dm_arena *arena, dm_error *error) {
    for (int i = 0; i < files->count; i++)
        if (dm_text_equal(dm_path_name(files->items[i]), dm_path_name(path)) &&
            dm_same_file(files->items[i], path))
            return DM_OK;
    return dm_names_add(files, arena, error, "%s", path);
}

static dm_status find_in_folder(const char *folder, const char *results, dm_names *files,
                                dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names all = {0};
    dm_path real_folder, real_results = {""}, real_file;
    int found = 0;
    DM_TRY(dm_real_path(folder, &real_folder, error));
    if (results && dm_is_folder(results))
        DM_TRY(dm_real_path(results, &real_results, error));
    bool results_inside =
        *real_results.text && !dm_path_within(real_folder.text, real_results.text);
    DM_TRY(dm_folder_list(folder, DM_ANY_DEPTH, &all, &scratch, error));
    bool (*const kinds[])(const char *) = {dm_is_marker_file, dm_is_animation_file,
                                           dm_csv_holds_points};
    for (int kind = 0; kind < DM_COUNT(kinds) && found == 0; kind++)
        for (int i = 0; i < all.count; i++) {
            if (!kinds[kind](all.items[i]))
                continue;
            DM_TRY(dm_real_path(all.items[i], &real_file, error));
            if (results_inside && dm_path_within(real_file.text, real_results.text))
                continue;
            DM_TRY(add_once(files, all.items[i], arena, error));
            found++;
        }
    if (found == 0)
        return DM_BAD_INPUT(error,
                            "%s: this folder holds no .trc, .c3d, .bvh or .amc file, and no .csv "
                            "or .tsv of points; check the path",
                            folder);
    return DM_OK;
}

dm_status dm_recordings_find(const dm_names *inputs, const char *results, dm_names *files,
                             dm_arena *arena, dm_error *error) {
    for (int i = 0; i < inputs->count; i++)
        DM_TRY(dm_is_folder(inputs->items[i])
                   ? find_in_folder(inputs->items[i], results, files, arena, error)
                   : add_once(files, inputs->items[i], arena, error));
    return DM_OK;
}

/* The real folder of a file that is AddBiomechanics's trials/NAME/markers.*; false for another. */
static bool find_trial_folder(const char *path, dm_path *folder) {
    dm_error unresolved;
    return dm_text_equal_nocase(dm_path_stem(path).text, "markers") &&
           dm_real_path(dm_path_parent(path).text, folder, &unresolved) == DM_OK &&
           dm_text_equal_nocase(dm_path_name(dm_path_parent(folder->text).text), "trials");
}

dm_path dm_recording_name(const char *path) {
    dm_path folder;
    return find_trial_folder(path, &folder) ? dm_path_of(dm_path_name(folder.text))
                                            : dm_path_stem(path);
}

dm_status dm_recording_find_model(const char *path, const char **model, dm_arena *arena,
                                  dm_error *error) {
    dm_path folder;
    *model = NULL;
    if (!find_trial_folder(path, &folder))
        return DM_OK;
    folder = dm_path_parent(folder.text);
    for (int level = 0; level < 2; level++) {
        folder = dm_path_parent(folder.text);
        dm_path file = dm_path_join(folder.text, "unscaled_generic.osim");
        if (dm_is_file(file.text))
            return dm_format(model, arena, error, "%s", file.text);
    }
    return DM_OK;
}

dm_status dm_recording_read(const char *path, const dm_read_options *options, dm_trial *trial,
                            dm_names *warnings, dm_arena *arena, dm_error *error) {
    dm_read_options markers = *options;
    markers.markers_only = true;
    DM_TRY(dm_marker_file_read(path, &markers, trial, NULL, arena, error));
    DM_TRY(dm_limit_clock(path, trial->times, trial->frame_count, trial->rate, error));
    if (trial->frame_count == 0 || trial->names.count == 0)
        return DM_BAD_INPUT(error, "%s: the file holds no %s; leave it out", path,
                            trial->frame_count ? "points" : "frames");
    if (trial->animation)
        dm_animation_drop_added_frames(trial);
    else
        DM_TRY(dm_trial_hide_zeros(trial, arena, error));
    return dm_names_append(warnings, &trial->warnings, arena, error);
}

/* Some file systems take names that differ in case for the same. */
static bool is_taken(const dm_names *names, const char *name) {
    for (int i = 0; i < names->count; i++)
        if (dm_text_equal_nocase(names->items[i], name))
            return true;
    return false;
}

dm_status dm_recordings_add(dm_recordings *recordings, const dm_trial *trial, dm_arena *arena,
                            dm_error *error) {
    dm_path own = dm_recording_name(trial->path);
    const char *name = own.text;
    for (int copy = 2; is_taken(&recordings->names, name); copy++)
        DM_TRY(dm_format(&name, arena, error, "%s_%d", own.text, copy));
    DM_TRY(dm_names_add(&recordings->names, arena, error, "%s", name));
    DM_GROW(recordings->trials, recordings->count + 1, arena, error);
    recordings->trials[recordings->count++] = *trial;
    recordings->person = dm_person_merge(recordings->person, trial->person);
    return DM_OK;
}

/* Sessions of one person may differ a little in their metadata. */
static dm_status warn_of_strangers(const dm_names *files, dm_names *warnings, dm_arena *arena,
                                   dm_error *error) {
    const double same_height = 0.02; /* metres */
    dm_person first = {0};
    for (int i = 0, source = 0; i < files->count; i++) {
        dm_person stated = {0};
        dm_error reported_elsewhere;
        if (dm_subject_metadata_fill(files->items[i], &stated, &reported_elsewhere) != DM_OK ||
            stated.height == 0)
            continue;
        if (first.height == 0) {
            first = stated;
            source = i;
        } else if (fabs(stated.height - first.height) > same_height) {
            return dm_names_add(
                warnings, arena, error,
                "%s is of a person of %.2f m, and %s of one of %.2f m, but they get "
                "one skeleton; give each subject a run of its own",
                files->items[source], first.height, files->items[i], stated.height);
        }
    }
    return DM_OK;
}

dm_status dm_recordings_read(const dm_names *files, const dm_read_options *options, dm_person known,
                             dm_recordings *recordings, dm_names *warnings, dm_arena *arena,
                             dm_error *error) {
    *recordings = (dm_recordings){0};
    for (int i = 0; i < files->count; i++) {
        dm_trial trial;
        DM_TRY(dm_recording_read(files->items[i], options, &trial, warnings, arena, error));
        DM_TRY(dm_recordings_add(recordings, &trial, arena, error));
        DM_TRY(dm_subject_metadata_fill(files->items[i], &known, error));
    }
    recordings->person = dm_person_merge(known, recordings->person);
    return warn_of_strangers(files, warnings, arena, error);
}

/* What a file's kind says of its up axis. */
typedef enum { Y_BY_RULE, USUALLY_Z, USUALLY_Y, HABIT_COUNT } habit;

static habit habit_of(const dm_trial *trial) {
    if (trial->format == DM_BY_EXTENSION)
        return dm_is_c3d_file(trial->path) ? USUALLY_Z : Y_BY_RULE;
    if (trial->format == DM_FROM_CALLER)
        return Y_BY_RULE;
    return trial->format == DM_FROM_CSV || trial->format == DM_FROM_MOTIVE ? USUALLY_Y : USUALLY_Z;
}

/* The files of one habit are judged together, so that a trial on the floor follows those on their
 * feet. */
static dm_status choose_up(const dm_recordings *recordings, const dm_skeleton *skeleton,
                           const dm_observation *observations, dm_up_choice choice, habit kind,
                           dm_up *up, dm_names *warnings, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_observation *alike;
    int count = 0;
    DM_ALLOC(alike, recordings->count, &scratch, error);
    for (int i = 0; i < recordings->count; i++)
        if (habit_of(&recordings->trials[i]) == kind)
            alike[count++] = observations[i];
    *up = choice.given;
    if (count == 0 || choice.rule == DM_UP_GIVEN)
        return DM_OK;
    DM_TRY(dm_observation_guess_up(skeleton, alike, count, kind == USUALLY_Z ? DM_UP_Z : DM_UP_Y,
                                   up, error));
    if (*up == DM_UP_Y || choice.rule == DM_UP_GUESS_ALL)
        return DM_OK;
    *up = kind == Y_BY_RULE ? DM_UP_Y : DM_UP_Z;
    return dm_names_add(
        warnings, arena, error,
        kind == Y_BY_RULE
            ? "%s: the subject lies along Z; if Z is up in this file, pass --up z"
            : "%s: Z is taken to be up, and the results are turned to Y up; pass --up to choose",
        alike->trial->path);
}

dm_status dm_recordings_observe(dm_recordings *recordings, const dm_skeleton *skeleton,
                                dm_up_choice choice, dm_observation *observations,
                                dm_up *turned_from, dm_names *warnings, dm_arena *arena,
                                dm_error *error) {
    dm_up ups[HABIT_COUNT];
    for (int i = 0; i < recordings->count; i++)
        DM_TRY(dm_observe(skeleton, &recordings->trials[i], &observations[i], arena, error));
    for (habit kind = Y_BY_RULE; kind < HABIT_COUNT; kind++)
        DM_TRY(choose_up(recordings, skeleton, observations, choice, kind, &ups[kind], warnings,
                         arena, error));
    for (int i = 0; i < recordings->count; i++) {
        turned_from[i] = ups[habit_of(&recordings->trials[i])];
        dm_mat3 rotation = dm_rotation_to_y_up(turned_from[i]);
        dm_trial_rotate(&recordings->trials[i], &rotation);
    }
    return DM_OK;
}

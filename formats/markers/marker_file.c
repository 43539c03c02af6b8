#include "formats/markers/marker_file.h"

#include <string.h>

#include "core/base/os.h"
#include "formats/markers/trc.h"

bool dm_is_c3d_file(const char *path) {
    return dm_text_ends_nocase(path, ".c3d");
}

bool dm_is_marker_file(const char *path) {
    return dm_is_c3d_file(path) || dm_text_ends_nocase(path, ".trc");
}

bool dm_may_hold_markers(const char *path) {
    return dm_is_marker_file(path) || dm_is_csv_file(path);
}

static dm_status drop_model_outputs(dm_trial *trial, dm_error *error) {
    DM_SCRATCH(scratch);
    int *kept, count = 0;
    DM_ALLOC(kept, trial->names.count, &scratch, error);
    for (int i = 0; i < trial->names.count; i++)
        if (!dm_sorted_names_hold(&trial->model_outputs, trial->names.items[i]))
            kept[count++] = i;
    dm_trial_keep(trial, kept, count);
    return DM_OK;
}

/* A label keeps the name of its person. */
static dm_status rename_labels(dm_trial *trial, const dm_names *aliases, dm_arena *arena,
                               dm_error *error) {
    for (int i = 0; i < trial->names.count; i++) {
        const char *label = trial->names.items[i], *alias = dm_label_alias(aliases, label),
                   *colon = strrchr(label, ':');
        if (alias != label)
            DM_TRY(dm_format(&trial->names.items[i], arena, error, "%.*s%s",
                             colon ? (int)(colon - label) + 1 : 0, label, alias));
    }
    return DM_OK;
}

dm_status dm_marker_file_read(const char *path, const dm_read_options *options, dm_trial *trial,
                              dm_c3d_facts *facts, dm_arena *arena, dm_error *error) {
    DM_TRY(dm_file_check(path, error));
    if (dm_is_animation_file(path))
        return dm_animation_file_read(path, options->unit, options->rate, &options->aliases, trial,
                                      arena, error);
    if (!dm_may_hold_markers(path))
        return DM_BAD_INPUT(error,
                            "%s: markers are read from .trc, .c3d, .csv, .tsv, .bvh and .amc "
                            "files; name one of those",
                            path);
    DM_TRY(dm_is_c3d_file(path) ? dm_c3d_read(path, options->unit, trial, facts, arena, error)
           : dm_is_csv_file(path)
               ? dm_csv_read(path, options->unit, options->rate, trial, arena, error)
               : dm_trc_read(path, options->unit, trial, arena, error));
    if (options->markers_only && trial->model_outputs.count > 0)
        DM_TRY(drop_model_outputs(trial, error));
    if (options->rate > 0 && options->rate != trial->rate)
        dm_trial_set_rate(trial, options->rate);
    if (options->subject)
        DM_TRY(dm_trial_keep_subject(trial, options->subject, error));
    return options->aliases.count > 0 ? rename_labels(trial, &options->aliases, arena, error)
                                      : DM_OK;
}

dm_status dm_marker_file_write(const char *path, const dm_trial *trial, double unit,
                               dm_error *error) {
    if (!dm_may_hold_markers(path))
        return DM_BAD_ARGUMENT(error,
                               "%s: markers are written as .trc, .c3d, .csv or .tsv; use one of "
                               "those extensions",
                               path);
    if (dm_is_csv_file(path))
        return dm_csv_write(path, trial, unit > 0 ? unit : 1, error);
    return dm_is_c3d_file(path) ? dm_c3d_write(path, trial, unit > 0 ? unit : 0.001, error)
                                : dm_trc_write(path, trial, unit > 0 ? unit : 1, error);
}

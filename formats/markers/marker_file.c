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
    if (!dm_is_marker_file(path))
        return DM_BAD_INPUT(
            error, "%s: markers are read from .trc, .c3d, .bvh and .amc files; name one of those",
            path);
    DM_TRY(dm_is_c3d_file(path) ? dm_c3d_read(path, options->unit, trial, facts, arena, error)
                                : dm_trc_read(path, options->unit, trial, arena, error));
    if (options->rate > 0 && options->rate != trial->rate)
        dm_trial_set_rate(trial, options->rate);
    if (options->subject)
        DM_TRY(dm_trial_keep_subject(trial, options->subject, error));
    return options->aliases.count > 0 ? rename_labels(trial, &options->aliases, arena, error)
                                      : DM_OK;
}

dm_status dm_marker_file_write(const char *path, const dm_trial *trial, double unit,
                               dm_error *error) {
    if (!dm_is_marker_file(path))
        return DM_BAD_ARGUMENT(error,
                               "%s: markers are written as .trc or .c3d; use one of those "
                               "extensions",
                               path);
    return dm_is_c3d_file(path) ? dm_c3d_write(path, trial, unit > 0 ? unit : 0.001, error)
                                : dm_trc_write(path, trial, unit > 0 ? unit : 1, error);
}

#include "fitting/marker_set.h"

#include <string.h>

#include "core/base/number.h"
#include "core/base/path.h"
#include "core/base/resource.h"
#include "core/skeleton/builtin.h"
#include "formats/opensim/osim.h"
#include "formats/text/yaml.h"

extern const dm_resource dm_marker_set_files[];

/* Fewer matches than this are chance: many sets have a C7 and four pelvis markers. */
enum { FEWEST_MATCHES = 10 };

static dm_status add_marker(const char *path, const char *name, const json_t *entry, bool left,
                            dm_skeleton *skeleton, dm_arena *arena, dm_error *error) {
    dm_path body = dm_path_of(dm_json_get_string(entry, "body", ""));
    if (left && dm_text_ends_nocase(body.text, "_r"))
        body.text[strlen(body.text) - 1] = 'l';
    dm_marker marker = {
        .name = name,
        .body = dm_skeleton_find_body(skeleton, body.text),
        .play = dm_json_get_number(entry, "play_mm", NAN) / 1000,
        .weight = json_object_get(entry, "weight") ? dm_json_get_number(entry, "weight", NAN) : 1};
    if (marker.body == DM_NONE)
        return DM_BAD_INPUT(error,
                            "%s: the marker %s is on \"%s\", which the model lacks; correct "
                            "its body",
                            path, name, body.text);
    const json_t *at = json_object_get(entry, "at");
    bool valid = json_array_size(at) == 3 && marker.play > 0 && marker.weight >= 0;
    for (size_t k = 0; valid && k < 3; k++) {
        const char *text = json_string_value(json_array_get(at, k));
        valid =
            text && dm_parse_number(text, &marker.location.e[k]) && isfinite(marker.location.e[k]);
    }
    if (!valid)
        return DM_BAD_INPUT(error,
                            "%s: the marker %s needs \"at: [X, Y, Z]\" in metres, a \"play_mm\" "
                            "above zero, and no negative weight; correct it",
                            path, name);
    marker.location.e[2] *= left ? -1 : 1;
    return dm_skeleton_set_marker(skeleton, marker, arena, error);
}

static dm_status add_set(const json_t *root, const char *path, dm_skeleton *skeleton,
                         dm_arena *arena, dm_error *error) {
    json_t *markers = json_object_get(root, "markers"), *entry;
    const char *name;
    if (json_object_size(markers) == 0)
        return DM_BAD_INPUT(error,
                            "%s: there is no \"markers:\" with one entry for each label; see "
                            "docs/marker-sets.md",
                            path);
    json_object_foreach(markers, name, entry) {
        const char *twin = dm_json_get_string(entry, "left", NULL);
        DM_TRY(add_marker(path, name, entry, false, skeleton, arena, error));
        if (twin)
            DM_TRY(add_marker(path, twin, entry, true, skeleton, arena, error));
    }
    return DM_OK;
}

dm_status dm_marker_set_read(const char *path, dm_skeleton *skeleton, dm_names *warnings,
                             dm_arena *arena, dm_error *error) {
    if (!dm_text_ends_nocase(path, ".yaml") && !dm_text_ends_nocase(path, ".yml"))
        return dm_osim_read_marker_set(path, skeleton, warnings, arena, error);
    DM_SCRATCH(scratch);
    json_t *root;
    DM_TRY(dm_yaml_read(path, &root, &scratch, error));
    return add_set(root, path, skeleton, arena, error);
}

/* Two of the known sets are the built-in skeleton's own markers. */
static const struct {
    const char *name;
    int first, count;
} OWN_SETS[] = {{"opencap-enhanced", DM_KEYPOINT_COUNT, DM_ANATOMICAL_COUNT},
                {"opencap-keypoints", 0, DM_KEYPOINT_COUNT}};

static dm_status list_known(dm_names *names, dm_arena *arena, dm_error *error) {
    for (int i = 0; i < DM_COUNT(OWN_SETS); i++)
        DM_TRY(dm_names_add(names, arena, error, "%s", OWN_SETS[i].name));
    for (const dm_resource *file = dm_marker_set_files; file->name; file++)
        DM_TRY(dm_names_add(names, arena, error, "%s", dm_path_stem(file->name).text));
    return DM_OK;
}

dm_status dm_marker_set_known(const char *name, dm_skeleton *skeleton, dm_arena *arena,
                              dm_error *error) {
    DM_TRY(dm_builtin_skeleton(skeleton, arena, error));
    for (int i = 0; i < DM_COUNT(OWN_SETS); i++)
        if (dm_text_equal(name, OWN_SETS[i].name)) {
            skeleton->marker_count = OWN_SETS[i].count;
            memmove(skeleton->markers, skeleton->markers + OWN_SETS[i].first,
                    (size_t)OWN_SETS[i].count * sizeof(dm_marker));
            return DM_OK;
        }
    skeleton->marker_count = 0;
    for (const dm_resource *file = dm_marker_set_files; file->name; file++)
        if (dm_text_equal(name, dm_path_stem(file->name).text)) {
            DM_SCRATCH(scratch);
            json_t *root;
            DM_TRY(dm_yaml_parse(file->begin, (size_t)(file->end - file->begin), file->name, &root,
                                 &scratch, error));
            return add_set(root, file->name, skeleton, arena, error);
        }
    return DM_BAD_ARGUMENT(error, "no marker set is called \"%s\"; see docs/marker-sets.md", name);
}

static bool is_measured(const char *name, const dm_trial *trials, int count) {
    for (int i = 0; i < count; i++)
        if (dm_trial_find(&trials[i], name) >= 0)
            return true;
    return false;
}

static dm_status recognise(const dm_trial *trials, int count, const char **name, dm_arena *arena,
                           dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names known = {0};
    int best = DM_NONE, most = FEWEST_MATCHES - 1;
    DM_TRY(list_known(&known, &scratch, error));
    for (int i = 0; i < known.count; i++) {
        dm_skeleton dressed;
        int matches = 0;
        DM_TRY(dm_marker_set_known(known.items[i], &dressed, &scratch, error));
        for (int m = 0; m < dressed.marker_count; m++)
            matches += is_measured(dressed.markers[m].name, trials, count);
        if (matches > most) {
            most = matches;
            best = i;
        }
    }
    if (best == DM_NONE)
        return DM_BAD_INPUT(error,
                            "%s: its labels (%s) belong to no known marker set (%s); pass --model "
                            "with a model that has them, or describe them in a "
                            "file for --markers, as in docs/marker-sets.md",
                            trials->path,
                            trials->names.count ? dm_names_list(&trials->names).text : "none",
                            dm_names_list(&known).text);
    return dm_format(name, arena, error, "%s", known.items[best]);
}

dm_status dm_marker_set_dress(const char *path, const dm_trial *trials, int count,
                              dm_skeleton *skeleton, const char **name, dm_names *warnings,
                              dm_arena *arena, dm_error *error) {
    dm_skeleton own;
    DM_TRY(dm_builtin_skeleton(&own, arena, error));
    if (path) {
        *name = dm_path_name(path);
        DM_TRY(dm_builtin_skeleton(skeleton, arena, error));
        skeleton->marker_count = 0;
        DM_TRY(dm_marker_set_read(path, skeleton, warnings, arena, error));
    } else {
        DM_TRY(recognise(trials, count, name, arena, error));
        DM_TRY(dm_marker_set_known(*name, skeleton, arena, error));
    }
    int kept = 0;
    for (int m = 0; m < skeleton->marker_count; m++)
        if (is_measured(skeleton->markers[m].name, trials, count))
            skeleton->markers[kept++] = skeleton->markers[m];
    skeleton->marker_count = kept;
    /* One of ours that the trials show but the set lacks would be tracked by a later `ik`. */
    for (int m = 0; m < own.marker_count; m++) {
        own.markers[m].weight = 0;
        if (!is_measured(own.markers[m].name, trials, count))
            DM_TRY(dm_skeleton_set_marker(skeleton, own.markers[m], arena, error));
    }
    return DM_OK;
}

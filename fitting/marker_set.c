#include "fitting/marker_set.h"

#include <string.h>

#include "core/base/number.h"
#include "core/base/path.h"
#include "core/base/resource.h"
#include "core/skeleton/builtin.h"
#include "fitting/label_index.h"
#include "formats/opensim/osim.h"
#include "formats/text/yaml.h"

extern const dm_resource dm_marker_set_files[];

/* Fewer matches than this are chance: many sets have a C7 and four pelvis markers. */
enum { FEWEST_MATCHES = 10 };

static const char COMMON_LABELS[] = "common-labels";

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

static bool has_marker(const dm_skeleton *skeleton, const char *label) {
    for (int m = 0; m < skeleton->marker_count; m++)
        if (dm_text_equal_nocase(skeleton->markers[m].name, label))
            return true;
    return false;
}

/* What the trials call a marker; NULL if they lack it, or the skeleton has that label already. */
static const char *label_of(const dm_label_index *labels, const char *name, const json_t *entry,
                            bool left, const dm_skeleton *skeleton) {
    const json_t *others = json_object_get(entry, "also");
    const char *spelling = name;
    for (size_t i = 0; spelling; spelling = json_string_value(json_array_get(others, i++))) {
        const char *label = dm_label_index_find(labels, spelling, left);
        if (label && !has_marker(skeleton, label))
            return dm_text_equal_nocase(label, name) ? name : label;
    }
    return NULL;
}

/* With `labels`, it adds only the markers that have one of them, and names each by it. */
static dm_status add_set(const json_t *root, const char *path, const dm_label_index *labels,
                         dm_skeleton *skeleton, dm_arena *arena, dm_error *error) {
    json_t *markers = json_object_get(root, "markers"), *entry;
    const char *name;
    if (json_object_size(markers) == 0)
        return DM_BAD_INPUT(error,
                            "%s: there is no \"markers:\" with one entry for each label; see "
                            "docs/marker-sets.md",
                            path);
    json_object_foreach(markers, name, entry) {
        const char *sides[] = {name, dm_json_get_string(entry, "left", NULL)};
        for (int left = 0; left < 2 && sides[left]; left++) {
            const char *label =
                labels ? label_of(labels, sides[left], entry, left, skeleton) : sides[left];
            if (label)
                DM_TRY(add_marker(path, label, entry, left, skeleton, arena, error));
        }
    }
    return DM_OK;
}

static bool is_yaml(const char *path) {
    return dm_text_ends_nocase(path, ".yaml") || dm_text_ends_nocase(path, ".yml");
}

static dm_status add_file(const char *path, const dm_label_index *labels, dm_skeleton *skeleton,
                          dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    json_t *root;
    DM_TRY(dm_yaml_read(path, &root, &scratch, error));
    return add_set(root, path, labels, skeleton, arena, error);
}

dm_status dm_marker_set_read(const char *path, dm_skeleton *skeleton, dm_names *warnings,
                             dm_arena *arena, dm_error *error) {
    return is_yaml(path) ? add_file(path, NULL, skeleton, arena, error)
                         : dm_osim_read_marker_set(path, skeleton, warnings, arena, error);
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

static dm_status add_shipped(const char *name, const dm_label_index *labels, dm_skeleton *skeleton,
                             dm_arena *arena, dm_error *error) {
    for (const dm_resource *file = dm_marker_set_files; file->name; file++)
        if (dm_text_equal(name, dm_path_stem(file->name).text)) {
            DM_SCRATCH(scratch);
            json_t *root;
            DM_TRY(dm_yaml_parse(file->begin, (size_t)(file->end - file->begin), file->name, &root,
                                 &scratch, error));
            return add_set(root, file->name, labels, skeleton, arena, error);
        }
    return DM_BAD_ARGUMENT(error, "no marker set is called \"%s\"; see docs/marker-sets.md", name);
}

static bool is_measured(const char *name, const dm_label_index *labels) {
    for (int i = 0; i < labels->labels.count; i++)
        if (dm_text_equal_nocase(labels->labels.items[i], name))
            return true;
    return false;
}

static void keep_measured(dm_skeleton *skeleton, const dm_label_index *labels) {
    int kept = 0;
    for (int m = 0; m < skeleton->marker_count; m++) {
        const char *name = skeleton->markers[m].name, *colon = strrchr(name, ':');
        if (is_measured(colon ? colon + 1 : name, labels))
            skeleton->markers[kept++] = skeleton->markers[m];
    }
    skeleton->marker_count = kept;
}

static int find_own_set(const char *name) {
    for (int i = 0; i < DM_COUNT(OWN_SETS); i++)
        if (dm_text_equal(name, OWN_SETS[i].name))
            return i;
    return DM_NONE;
}

static dm_status wear(const char *name, const dm_label_index *labels, dm_skeleton *skeleton,
                      dm_arena *arena, dm_error *error) {
    int own = find_own_set(name);
    DM_TRY(dm_builtin_skeleton(skeleton, arena, error));
    skeleton->marker_count = own == DM_NONE ? 0 : OWN_SETS[own].count;
    if (own == DM_NONE)
        return add_shipped(name, labels, skeleton, arena, error);
    memmove(skeleton->markers, skeleton->markers + OWN_SETS[own].first,
            (size_t)OWN_SETS[own].count * sizeof(dm_marker));
    if (labels)
        keep_measured(skeleton, labels);
    return DM_OK;
}

dm_status dm_marker_set_known(const char *name, dm_skeleton *skeleton, dm_arena *arena,
                              dm_error *error) {
    return wear(name, NULL, skeleton, arena, error);
}

static dm_status refuse_labels(const char *path, const dm_label_index *labels,
                               const dm_skeleton *common, const dm_names *known, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names unmatched = {0};
    for (int i = 0; i < labels->labels.count; i++)
        if (!has_marker(common, labels->labels.items[i]))
            DM_TRY(dm_names_add(&unmatched, &scratch, error, "%s", labels->labels.items[i]));
    return DM_BAD_INPUT(
        error,
        "%s: its labels belong to no known marker set (%s). Unmatched: %s. For curate, map them "
        "in a densemark.yaml in the dataset's folder, as in \"aliases: {MyKnee: RKNE}\"; or pass "
        "--markers with a file that describes them, or --model (docs/marker-sets.md)",
        path, dm_names_list(known).text, unmatched.count ? dm_names_list(&unmatched).text : "none");
}

/* The common labels complete a laboratory's set, and only stand in for one that they far outdo. */
static dm_status recognise(const char *path, const dm_label_index *labels, const char **name,
                           dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names known = {0};
    dm_skeleton dressed;
    const char *best = NULL;
    int most = FEWEST_MATCHES - 1;
    DM_TRY(list_known(&known, &scratch, error));
    for (int i = 0; i < known.count; i++) {
        if (dm_text_equal(known.items[i], COMMON_LABELS))
            continue;
        DM_TRY(wear(known.items[i], labels, &dressed, &scratch, error));
        best = dressed.marker_count > most ? known.items[i] : best;
        most = dm_max(most, dressed.marker_count);
    }
    DM_TRY(wear(COMMON_LABELS, labels, &dressed, &scratch, error));
    if (dressed.marker_count > (best && find_own_set(best) == DM_NONE ? 2 * most : most))
        best = COMMON_LABELS;
    return best ? dm_format(name, arena, error, "%s", best)
                : refuse_labels(path, labels, &dressed, &known, error);
}

dm_status dm_marker_set_dress(const char *path, const dm_trial *trials, int count,
                              dm_skeleton *skeleton, const char **name, dm_names *warnings,
                              dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_label_index labels;
    dm_skeleton own;
    DM_TRY(dm_label_index_create(&labels, trials, count, &scratch, error));
    DM_TRY(dm_builtin_skeleton(&own, arena, error));
    if (path) {
        *name = dm_path_name(path);
        DM_TRY(dm_builtin_skeleton(skeleton, arena, error));
        skeleton->marker_count = 0;
        DM_TRY(dm_marker_set_read(path, skeleton, warnings, arena, error));
        keep_measured(skeleton, &labels);
        if (is_yaml(path)) { /* all its entries are checked by now */
            skeleton->marker_count = 0;
            DM_TRY(add_file(path, &labels, skeleton, arena, error));
        }
    } else {
        DM_TRY(recognise(trials->path, &labels, name, arena, error));
        DM_TRY(wear(*name, &labels, skeleton, arena, error));
        if (find_own_set(*name) == DM_NONE && !dm_text_equal(*name, COMMON_LABELS))
            DM_TRY(add_shipped(COMMON_LABELS, &labels, skeleton, arena, error));
    }
    /* One of ours that the trials show but the set lacks would be tracked by a later `ik`. */
    for (int m = 0; m < own.marker_count; m++) {
        own.markers[m].weight = 0;
        if (!is_measured(own.markers[m].name, &labels))
            DM_TRY(dm_skeleton_set_marker(skeleton, own.markers[m], arena, error));
    }
    return DM_OK;
}

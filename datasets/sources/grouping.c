#include "datasets/sources/grouping.h"

#include <string.h>

#include "datasets/sources/recipe.h"
#include "formats/animation/acclaim.h"

/* What OpenSim, OpenCap, AddBiomechanics, Pose2Sim and laboratories call a subject's subfolders. */
static bool sorts_files(const char *folder) {
    // clang-format off
    static const char *const NAMES[] = {
        "trials", "MarkerData", "PreAugmentation", "PostAugmentation", "OpenSimData", "OpenSim", "Model",
        "Models", "Kinematics", "IK", "ID", "Scale", "ExpData", "pose-3d", "markers", "c3d", "trc", "bvh",
        "amc", "static", "dynamic", "expert", "results", "OutputReference"};
    // clang-format on
    for (int i = 0; i < DM_COUNT(NAMES); i++)
        if (dm_text_equal_nocase(dm_path_name(folder), NAMES[i]))
            return true;
    return false;
}

dm_path dm_subject_folder(const char *file, const char *top) {
    dm_path folder = dm_path_parent(file);
    if (dm_text_equal_nocase(dm_path_stem(file).text, "markers") ||
        !(dm_may_hold_markers(file) || dm_is_animation_file(file)))
        if (dm_text_equal_nocase(dm_path_name(dm_path_parent(folder.text).text), "trials"))
            folder = dm_path_parent(folder.text); /* trials/NAME/markers.trc */
    while (sorts_files(folder.text) && dm_path_within(folder.text, top))
        folder = dm_path_parent(folder.text);
    return folder;
}

/* Each is tried from the start of every part of a name. */
static const char *const PATTERNS[] = {
    "^((subject|subj|sub|participant|actor|female|male|s|p)[-_ ]?[0-9]+)",
    "^([0-9]{2,4})_[0-9]+\\.", /* subject and take; six or eight digits would be a date */
    "^([0-9]{7})_"};

static bool find_person(const regex_t *pattern, bool at_start, const char *name, dm_path *person) {
    for (const char *part = name; *part; part++)
        if ((part == name || (!at_start && strchr("_-. ", part[-1]))) &&
            dm_pattern_group(pattern, part, person))
            return true;
    return false;
}

/* Without a pattern, a file is its .asf skeleton's. */
static dm_status try_rule(const regex_t *pattern, bool at_start, const dm_names *files,
                          dm_names *names, dm_arena *arena, dm_error *error) {
    dm_names found = {0};
    bool several = false;
    for (int i = 0; i < files->count; i++) {
        dm_path person;
        if (pattern ? !find_person(pattern, at_start, dm_path_name(files->items[i]), &person)
                    : dm_amc_find_skeleton(files->items[i], &person, &(dm_error){0}) != DM_OK)
            return DM_OK;
        DM_TRY(dm_names_add(&found, arena, error, "%s",
                            pattern ? person.text : dm_path_stem(person.text).text));
        several = several || !dm_text_equal_nocase(found.items[i], found.items[0]);
    }
    if (several)
        *names = found;
    return DM_OK;
}

dm_status dm_people_by_name(const char *folder, const dm_names *files, dm_names *names,
                            dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    for (int i = 0; i < DM_COUNT(PATTERNS) && names->count == 0; i++) {
        regex_t *pattern;
        DM_TRY(dm_pattern_compile(PATTERNS[i], &pattern, &scratch, error));
        if (i == 0 && dm_pattern_group(pattern, dm_path_name(folder), &(dm_path){""}))
            return DM_OK; /* in subject01/, s1 and s2 are sessions */
        DM_TRY(try_rule(pattern, i > 0, files, names, arena, error));
    }
    return names->count > 0 ? DM_OK : try_rule(NULL, false, files, names, arena, error);
}

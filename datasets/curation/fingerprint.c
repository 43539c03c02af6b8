#include <string.h>

#include "core/base/os.h"
#include "core/base/random.h"
#include "datasets/curation/intake.h"
#include "formats/animation/acclaim.h"
#include "formats/text/subject_metadata.h"

/* Raise it with any change that gives the same files other clips, so that reruns refit them. */
enum { METHOD = 1 };

dm_status dm_intake_rules(const dm_intake *intake, const char *path, dm_file_rules *rules,
                          dm_arena *arena, dm_error *error) {
    const dm_source *source = intake->source;
    const char *shown = dm_discovery_shown(intake->discovery, path);
    *rules = *intake->options;
    return dm_dataset_recipe_rules(
        source->recipe,
        dm_path_within(shown, source->root) ? shown + strlen(source->root) + 1 : shown, rules,
        arena, error);
}

dm_status dm_intake_person(const dm_intake *intake, dm_person *person, dm_error *error) {
    const dm_source *source = intake->source;
    const dm_names *files = source->recordings.count > 0 ? &source->recordings : &source->tables;
    dm_path folder = dm_path_suffixed(dm_path_within(files->items[0], intake->discovery->unpacked)
                                          ? intake->discovery->unpacked
                                          : "",
                                      source->folder);
    *person = dm_dataset_recipe_facts(source->recipe, dm_path_name(source->folder)).build;
    return dm_subject_metadata_fill(dm_is_folder(folder.text) ? folder.text : files->items[0],
                                    person, error);
}

static void add_text(dm_random *hash, const char *text) {
    *hash = dm_random_of_bytes(*hash, text ? text : "", text ? strlen(text) : 0);
}

/* A file that cannot be read is rejected later, and differs from any that can. */
static void add_contents(dm_random *hash, const char *path) {
    DM_SCRATCH(scratch);
    dm_buffer contents = {.arena = &scratch};
    if (path && dm_file_read(path, &contents, &(dm_error){0}) == DM_OK)
        *hash = dm_random_of_bytes(*hash, contents.bytes, contents.size);
}

static dm_status add_file(const dm_intake *intake, const char *path, dm_random *hash,
                          dm_error *error) {
    DM_SCRATCH(scratch);
    dm_file_rules rules;
    dm_path skeleton;
    DM_TRY(dm_intake_rules(intake, path, &rules, &scratch, error));
    double numbers[] = {rules.read.unit, rules.read.rate, rules.up.rule, rules.up.given,
                        rules.excluded};
    *hash = dm_random_of_bytes(*hash, numbers, sizeof numbers);
    add_text(hash, dm_discovery_shown(intake->discovery, path));
    add_text(hash, rules.read.subject);
    for (int i = 0; i < rules.read.aliases.count; i++)
        add_text(hash, rules.read.aliases.items[i]);
    add_contents(hash, rules.marker_set);
    add_contents(hash, path);
    if (dm_text_ends_nocase(path, ".amc") &&
        dm_amc_find_skeleton(path, &skeleton, &(dm_error){0}) == DM_OK)
        add_contents(hash, skeleton.text);
    return DM_OK;
}

dm_status dm_intake_fingerprint(const dm_intake *intake, const char **fingerprint, dm_arena *arena,
                                dm_error *error) {
    const dm_source *source = intake->source;
    const dm_names *lists[] = {&source->recordings, &source->models, &source->tables};
    dm_random hash = dm_random_seed(METHOD);
    dm_person person;
    bool stated = dm_intake_person(intake, &person, error) == DM_OK;
    double numbers[] = {stated, person.height, person.mass, person.sex};
    hash = dm_random_of_bytes(hash, numbers, sizeof numbers);
    for (int list = 0; list < DM_COUNT(lists); list++)
        for (int i = 0; i < lists[list]->count; i++)
            DM_TRY(add_file(intake, lists[list]->items[i], &hash, error));
    return dm_format(fingerprint, arena, error, "%016llx", (unsigned long long)hash.state);
}

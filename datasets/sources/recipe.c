#include "datasets/sources/recipe.h"

#include <fnmatch.h>
#include <string.h>

#include "core/base/limits.h"
#include "core/base/number.h"
#include "core/base/resource.h"
#include "formats/text/yaml.h"

extern const dm_resource dm_dataset_recipe_files[];

/* A list's items, or a lone value as a list of one. */
static const json_t *item_of(const json_t *value, size_t index) {
    return json_is_array(value) ? json_array_get(value, index) : index == 0 ? value : NULL;
}

static dm_path lowered(const char *text) {
    dm_path result = dm_path_suffixed(text, "");
    for (char *c = result.text; *c; c++)
        *c = (char)(*c >= 'A' && *c <= 'Z' ? *c - 'A' + 'a' : *c);
    return result;
}

/* A wildcard pattern is tried on the whole path, and on its last name. */
static bool matches_any(const json_t *patterns, const char *path) {
    const json_t *item;
    for (size_t i = 0; (item = item_of(patterns, i)) && json_is_string(item); i++) {
        dm_path pattern = lowered(json_string_value(item)), name = lowered(path);
        if (!fnmatch(pattern.text, name.text, 0) ||
            !fnmatch(pattern.text, dm_path_name(name.text), 0))
            return true;
    }
    return false;
}

static bool are_words(const json_t *value) {
    const json_t *item;
    for (size_t i = 0; (item = item_of(value, i)); i++)
        if (!json_is_string(item))
            return false;
    return true;
}

static double number_of(const json_t *value) {
    double number = NAN;
    return json_is_string(value) && dm_parse_number(json_string_value(value), &number) ? number
                                                                                       : NAN;
}

static double unit_of(const json_t *value) {
    double named = json_is_string(value) ? dm_unit_parse(json_string_value(value)) : 0;
    return named > 0 ? named : number_of(value);
}

static dm_status check_keys(json_t *object, const char *path, const char *allowed, dm_error *error);

/* What a key's value should be, if it is not; or NULL. */
static const char *fault_of(const char *key, json_t *value) {
    const char *name;
    json_t *member;
    if (strstr(" rate weight height_m mass_kg ", key))
        return number_of(value) > 0 && number_of(value) < 1e6 ? NULL : "a number above zero";
    if (strstr(" folders exclude match hold_out ", key))
        return are_words(value) ? NULL : "a word, or a list of words";
    if (dm_text_equal(key, " units "))
        return unit_of(value) > 0 && unit_of(value) < 1e3
                   ? NULL
                   : "m, cm, mm, in, or the metres in one unit";
    if (dm_text_equal(key, " up "))
        return json_is_string(value) && dm_up_parse(json_string_value(value), &(dm_up){0})
                   ? NULL
                   : "x, y, z, -x, -y or -z";
    if (dm_text_equal(key, " sex "))
        return json_is_string(value) && dm_sex_parse(json_string_value(value)) ? NULL
                                                                               : "female or male";
    if (dm_text_equal(key, " same_person ")) {
        bool good = json_is_array(value);
        for (size_t i = 0; i < json_array_size(value); i++)
            good = good && json_is_array(json_array_get(value, i)) &&
                   are_words(json_array_get(value, i));
        return good ? NULL : "lists of subjects, as in [[s1, s7]]";
    }
    if (dm_text_equal(key, " files "))
        return json_is_array(value) ? NULL : "a list of rules, each with a match";
    if (!strstr(" aliases subjects ", key))
        return json_is_string(value) ? NULL : "a text";
    bool good = json_is_object(value), of_labels = dm_text_equal(key, " aliases ");
    json_object_foreach(value, name, member) {
        good = good && (of_labels ? json_is_string(member) : json_is_object(member));
    }
    return good        ? NULL
           : of_labels ? "lines of \"LABEL: KNOWN_LABEL\""
                       : "lines of \"SUBJECT: {KEY: VALUE}\"";
}

#define FILE_KEYS " rate units up markers labels aliases "

static dm_status check_parts(json_t *root, const char *path, dm_error *error) {
    const char *name;
    json_t *part, *rules = json_object_get(root, "files");
    for (size_t i = 0; (part = json_array_get(rules, i)); i++) {
        if (!json_object_get(part, "match"))
            return DM_BAD_INPUT(error, "%s: rule %zu under files has no match; add one", path,
                                i + 1);
        DM_TRY(check_keys(part, path, " match" FILE_KEYS, error));
    }
    json_object_foreach(json_object_get(root, "subjects"), name, part) {
        DM_TRY(check_keys(part, path, " height_m mass_kg sex ", error));
        DM_TRY(dm_person_check((dm_person){dm_json_get_number(part, "height_m", 0),
                                           dm_json_get_number(part, "mass_kg", 0), DM_SEX_UNKNOWN},
                               path, error));
    }
    return DM_OK;
}

/* Keys have a blank on either side, here and in fault_of. */
static dm_status check_keys(json_t *object, const char *path, const char *allowed,
                            dm_error *error) {
    const char *key;
    json_t *value;
    json_object_foreach(object, key, value) {
        dm_path padded = dm_path_suffixed(dm_path_suffixed(" ", key).text, " ");
        if (strchr(key, ' ') || !strstr(allowed, padded.text))
            return DM_BAD_INPUT(error,
                                "%s: there is no key \"%s\" in that place; the keys are:%.*s", path,
                                key, (int)strlen(allowed) - 1, allowed);
        const char *wanted = fault_of(padded.text, value);
        if (wanted)
            return DM_BAD_INPUT(error, "%s: %s must be %s; correct it", path, key, wanted);
    }
    return DM_OK;
}

static void free_pattern(void *pattern) {
    regfree(pattern);
}

/* The C library writes out each repetition, and back-references take exponential time. */
static bool is_modest(const char *text) {
    const double largest = 20000;
    double size = (double)strlen(text), count;
    for (const char *c = text; *c && size < largest; c++) {
        if (*c == '\\' && c[1] && *++c >= '1' && *c <= '9')
            return false;
        const char *most = *c == '{' ? c + strcspn(c, ",}") : NULL;
        if (most &&
            (dm_scan_number(most + (*most == ','), &count) || dm_scan_number(c + 1, &count)))
            size *= fmax(count, 2);
        else if (*c == '+' && c > text && strchr(")+*?}", c[-1]))
            size *= 2;
    }
    return strlen(text) <= DM_LONGEST_NAME && size < largest;
}

dm_status dm_pattern_compile(const char *text, regex_t **pattern, dm_arena *arena,
                             dm_error *error) {
    DM_ALLOC(*pattern, 1, arena, error);
    DM_IN_C_LOCALE(previous);
    bool compiled = is_modest(text) && regcomp(*pattern, text, REG_EXTENDED | REG_ICASE) == 0;
    if (compiled)
        DM_TRY(dm_arena_defer(arena, free_pattern, *pattern, error));
    if (!compiled || (*pattern)->re_nsub == 0)
        return DM_BAD_INPUT(error,
                            "\"%s\" is not a regular expression with the subject's name in "
                            "brackets; write one like '_(s[0-9]+)_'",
                            text);
    return DM_OK;
}

bool dm_pattern_group(const regex_t *pattern, const char *text, dm_path *group) {
    regmatch_t found[2];
    DM_IN_C_LOCALE(previous);
    if (regexec(pattern, text, 2, found, 0) != 0 || found[1].rm_eo <= found[1].rm_so)
        return false;
    dm_print(group->text, sizeof group->text, "%.*s", (int)(found[1].rm_eo - found[1].rm_so),
             text + found[1].rm_so);
    return strspn(group->text, "./") == 0 && !strstr(group->text, "/.");
}

static dm_status finish(dm_dataset_recipe *recipe, dm_arena *arena, dm_error *error) {
    DM_TRY(
        check_keys(recipe->contents, recipe->name,
                   " title licence citation folders subject subjects same_person hold_out weight "
                   "exclude files" FILE_KEYS,
                   error));
    DM_TRY(check_parts(recipe->contents, recipe->name, error));
    const char *pattern = dm_json_get_string(recipe->contents, "subject", NULL);
    if (!pattern || dm_pattern_compile(pattern, &recipe->subject_pattern, arena, error) == DM_OK)
        return DM_OK;
    dm_error_prefix(error, "%s: subject", recipe->name);
    return error->status;
}

dm_status dm_dataset_recipe_read(const char *path, dm_dataset_recipe *recipe, dm_arena *arena,
                                 dm_error *error) {
    *recipe = (dm_dataset_recipe){0};
    DM_TRY(dm_format(&recipe->path, arena, error, "%s", path));
    recipe->name = recipe->path;
    DM_TRY(dm_yaml_read(path, &recipe->contents, arena, error));
    return finish(recipe, arena, error);
}

dm_status dm_dataset_recipes_shipped(dm_dataset_recipe **recipes, dm_arena *arena,
                                     dm_error *error) {
    int count = 0;
    while (dm_dataset_recipe_files[count].name)
        count++;
    DM_ALLOC(*recipes, count + 1, arena, error);
    for (int i = 0; i < count; i++) {
        const dm_resource *file = &dm_dataset_recipe_files[i];
        dm_dataset_recipe *recipe = &(*recipes)[i];
        DM_TRY(dm_format(&recipe->name, arena, error, "%s", dm_path_stem(file->name).text));
        DM_TRY(dm_yaml_parse(file->begin, (size_t)(file->end - file->begin), file->name,
                             &recipe->contents, arena, error));
        DM_TRY(finish(recipe, arena, error));
    }
    return DM_OK;
}

bool dm_dataset_recipe_claims(const dm_dataset_recipe *recipe, const char *folder_name) {
    return matches_any(json_object_get(recipe->contents, "folders"), folder_name);
}

static dm_status apply_rule(const dm_dataset_recipe *recipe, const json_t *rule,
                            dm_file_rules *rules, dm_arena *arena, dm_error *error) {
    const char *up = dm_json_get_string(rule, "up", NULL),
               *markers = dm_json_get_string(rule, "markers", NULL), *label;
    json_t *known;
    if (rules->read.rate == 0)
        rules->read.rate = dm_json_get_number(rule, "rate", 0);
    if (rules->read.unit == 0 && json_object_get(rule, "units"))
        rules->read.unit = unit_of(json_object_get(rule, "units"));
    if (!rules->read.subject)
        rules->read.subject = dm_json_get_string(rule, "labels", NULL);
    if (up && rules->up.rule != DM_UP_GIVEN && dm_up_parse(up, &rules->up.given))
        rules->up.rule = DM_UP_GIVEN;
    if (markers && !rules->marker_set)
        DM_TRY(dm_format(&rules->marker_set, arena, error, "%s",
                         *markers == '/'
                             ? markers
                             : dm_path_join(dm_path_parent(recipe->name).text, markers).text));
    json_object_foreach(json_object_get(rule, "aliases"), label, known) {
        DM_TRY(dm_names_add(&rules->read.aliases, arena, error, "%s", label));
        DM_TRY(dm_names_add(&rules->read.aliases, arena, error, "%s", json_string_value(known)));
    }
    return DM_OK;
}

/* A later rule overrules an earlier one, and any of them the dataset's own keys. */
dm_status dm_dataset_recipe_rules(const dm_dataset_recipe *recipe, const char *name,
                                  dm_file_rules *rules, dm_arena *arena, dm_error *error) {
    const json_t *files = json_object_get(recipe->contents, "files");
    rules->excluded = matches_any(json_object_get(recipe->contents, "exclude"), name);
    for (size_t i = json_array_size(files); i-- > 0;)
        if (matches_any(json_object_get(json_array_get(files, i), "match"), name))
            DM_TRY(apply_rule(recipe, json_array_get(files, i), rules, arena, error));
    return apply_rule(recipe, recipe->contents, rules, arena, error);
}

dm_subject_facts dm_dataset_recipe_facts(const dm_dataset_recipe *recipe, const char *subject) {
    const json_t *held = json_object_get(recipe->contents, "hold_out"),
                 *groups = json_object_get(recipe->contents, "same_person"),
                 *own = json_object_get(json_object_get(recipe->contents, "subjects"), subject);
    dm_subject_facts facts = {
        subject,
        matches_any(held, subject) || matches_any(held, "true") || matches_any(held, "yes"),
        {dm_json_get_number(own, "height_m", 0), dm_json_get_number(own, "mass_kg", 0),
         dm_sex_parse(dm_json_get_string(own, "sex", ""))}};
    for (size_t i = 0; i < json_array_size(groups); i++)
        if (matches_any(json_array_get(groups, i), subject))
            facts.person = json_string_value(json_array_get(json_array_get(groups, i), 0));
    return facts;
}

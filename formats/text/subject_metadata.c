#include "formats/text/subject_metadata.h"

#include "core/base/os.h"
#include "formats/text/lines.h"
#include "formats/text/yaml.h"

static const struct {
    const char *name, *height_key, *mass_key;
    dm_status (*read)(const char *, json_t **, dm_arena *, dm_error *);
} LAYOUTS[] = {{"sessionMetadata.yaml", "height_m", "mass_kg", dm_yaml_read},
               {"_subject.json", "heightM", "massKg", dm_json_read}};

/* A recording lies at most this far down, as in MarkerData/PreAugmentation or trials/NAME. */
enum { FOLDERS_ABOVE = 2 };

static dm_status read_value(json_t *root, const char *path, const char *key, double *value,
                            dm_error *error) {
    const char *name;
    json_t *member;
    json_object_foreach(root, name, member) {
        if (!dm_text_equal_nocase(name, key) || json_is_null(member))
            continue;
        *value = json_number_value(member);
        if (!json_is_number(member) &&
            !(json_is_string(member) && dm_cell_number(json_string_value(member), value)))
            return DM_BAD_INPUT(error, "%s: %s is not a number; write one without a unit", path,
                                key);
        if (isnan(*value) || *value == -1) /* AddBiomechanics writes -1 for unknown */
            *value = 0;
    }
    return DM_OK;
}

/* OpenCap has used both keys, and offers answers besides these two sexes. */
static dm_sex read_sex(json_t *root) {
    const char *name;
    json_t *member;
    dm_sex sex = DM_SEX_UNKNOWN;
    json_object_foreach(root, name, member) {
        if (sex == DM_SEX_UNKNOWN && json_is_string(member) &&
            (dm_text_equal_nocase(name, "sex") || dm_text_equal_nocase(name, "gender_mf")))
            sex = dm_sex_parse(json_string_value(member));
    }
    return sex;
}

static dm_status fill_from(const char *path, int layout, dm_person *person, dm_error *error) {
    DM_SCRATCH(scratch);
    json_t *root;
    DM_TRY(LAYOUTS[layout].read(path, &root, &scratch, error));
    dm_person stated = {.sex = read_sex(root)};
    if (person->height == 0)
        DM_TRY(read_value(root, path, LAYOUTS[layout].height_key, &stated.height, error));
    if (person->mass == 0)
        DM_TRY(read_value(root, path, LAYOUTS[layout].mass_key, &stated.mass, error));
    DM_TRY(dm_person_check(stated, path, error));
    *person = dm_person_merge(*person, stated);
    return DM_OK;
}

static dm_status fill_from_nearest(const char *path, dm_person *person, dm_error *error) {
    dm_path folder;
    DM_TRY(dm_real_path(dm_is_folder(path) ? path : dm_path_parent(path).text, &folder, error));
    for (int level = 0; level <= FOLDERS_ABOVE; level++, folder = dm_path_parent(folder.text))
        for (int i = 0; i < DM_COUNT(LAYOUTS); i++) {
            dm_path file = dm_path_join(folder.text, LAYOUTS[i].name);
            if (dm_is_file(file.text))
                return fill_from(file.text, i, person, error);
        }
    return DM_OK;
}

dm_status dm_subject_metadata_fill(const char *path, dm_person *person, dm_error *error) {
    /* Giving the height and the mass is the way round a file that cannot be read. */
    bool needed = person->height == 0 || person->mass == 0;
    dm_status status = fill_from_nearest(path, person, error);
    return needed ? status : DM_OK;
}

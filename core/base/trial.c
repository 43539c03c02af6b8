#include "core/base/trial.h"

#include <string.h>

dm_status dm_trial_create(dm_trial *trial, const char *path, const dm_names *names, int frame_count,
                          double rate, dm_arena *arena, dm_error *error) {
    *trial = (dm_trial){.frame_count = frame_count, .first_frame = 1, .rate = rate, .file_unit = 1};
    size_t samples = (size_t)frame_count * names->count;
    DM_TRY(dm_format(&trial->path, arena, error, "%s", path));
    DM_TRY(dm_names_append(&trial->names, names, arena, error));
    DM_ALLOC(trial->times, frame_count, arena, error);
    DM_ALLOC(trial->positions, samples, arena, error);
    for (int i = 0; i < frame_count; i++)
        trial->times[i] = i / rate;
    for (size_t i = 0; i < samples; i++)
        trial->positions[i] = dm_hidden();
    return DM_OK;
}

dm_signal dm_trial_signal(const dm_trial *trial) {
    return (dm_signal){trial->frame_count, 3 * trial->names.count, trial->times,
                       (double *)trial->positions};
}

static const char *without_prefix(const char *label) {
    const char *colon = strrchr(label, ':');
    return colon ? colon + 1 : label;
}

int dm_trial_seen(const dm_trial *trial, int marker) {
    int seen = 0;
    for (int frame = 0; frame < trial->frame_count; frame++)
        seen += dm_is_seen(dm_trial_frame(trial, frame)[marker]);
    return seen;
}

int dm_trial_find(const dm_trial *trial, const char *name) {
    int best = -1;
    for (int loose = 0; loose < 2 && best < 0; loose++)
        for (int i = 0; i < trial->names.count; i++) {
            const char *label = trial->names.items[i];
            bool matches = loose ? dm_text_equal_nocase(without_prefix(label), without_prefix(name))
                                 : dm_text_equal(label, name);
            if (matches && (best < 0 || dm_trial_seen(trial, i) > dm_trial_seen(trial, best)))
                best = i;
        }
    return best;
}

const char *dm_label_alias(const dm_names *aliases, const char *label) {
    for (int i = 0; i + 1 < aliases->count; i += 2)
        if (dm_text_equal_nocase(aliases->items[i], label) ||
            dm_text_equal_nocase(aliases->items[i], without_prefix(label)))
            return aliases->items[i + 1];
    return label;
}

dm_vec3 dm_trial_extent(const dm_trial *trial, int frame) {
    dm_vec3 low = dm_hidden(), high = low;
    for (int i = 0; i < 3 * trial->names.count; i++) {
        double value = dm_trial_frame(trial, frame)[i / 3].e[i % 3];
        low.e[i % 3] = fmin(low.e[i % 3], value);
        high.e[i % 3] = fmax(high.e[i % 3], value);
    }
    return dm_is_seen(low) ? dm_sub(high, low) : dm_vec(0, 0, 0);
}

void dm_trial_keep(dm_trial *trial, const int *kept, int count) {
    for (int frame = 0; frame < trial->frame_count; frame++)
        for (int i = 0; i < count; i++)
            trial->positions[(size_t)frame * count + i] = dm_trial_frame(trial, frame)[kept[i]];
    for (int i = 0; i < count; i++)
        trial->names.items[i] = trial->names.items[kept[i]];
    trial->names.count = count;
}

void dm_trial_set_rate(dm_trial *trial, double rate) {
    double start = trial->frame_count > 0 && trial->rate > 0 ? trial->times[0] * trial->rate : 0;
    for (int frame = 0; frame < trial->frame_count; frame++)
        trial->times[frame] = (start + frame) / rate;
    trial->rate = rate;
}

void dm_trial_rotate(dm_trial *trial, const dm_mat3 *rotation) {
    for (size_t i = 0; i < (size_t)trial->frame_count * trial->names.count; i++)
        trial->positions[i] = dm_rotate(rotation, trial->positions[i]);
}

dm_status dm_trial_hide_zeros(dm_trial *trial, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names affected = {0};
    bool *any;
    DM_ALLOC(any, trial->names.count, &scratch, error);
    for (int frame = 0; frame < trial->frame_count; frame++)
        for (int marker = 0; marker < trial->names.count; marker++) {
            dm_vec3 *sample = &dm_trial_frame(trial, frame)[marker];
            if (dm_dot(*sample, *sample) == 0) {
                *sample = dm_hidden();
                any[marker] = true;
            }
        }
    for (int marker = 0; marker < trial->names.count; marker++)
        if (any[marker])
            DM_TRY(dm_names_add(&affected, &scratch, error, "%s", trial->names.items[marker]));
    if (affected.count == 0)
        return DM_OK;
    return dm_names_add(&trial->warnings, arena, error,
                        "%s: samples at exactly 0, 0, 0 count as hidden (%s)", trial->path,
                        dm_names_list(&affected).text);
}

dm_status dm_trial_subjects(const dm_trial *trial, dm_names *subjects, dm_arena *arena,
                            dm_error *error) {
    enum { MOST_SUBJECTS = 100 };
    for (int i = 0; i < trial->names.count && subjects->count < MOST_SUBJECTS; i++) {
        const char *label = trial->names.items[i];
        int length = (int)(without_prefix(label) - label) - 1;
        if (length <= 0)
            continue;
        DM_TRY(dm_names_add(subjects, arena, error, "%.*s", length, label));
        if (dm_names_find(subjects, subjects->items[subjects->count - 1]) < subjects->count - 1)
            subjects->count--;
    }
    return DM_OK;
}

static bool belongs_to(const char *label, const char *subject) {
    return dm_text_starts_nocase(label, subject) &&
           without_prefix(label) == label + strlen(subject) + 1;
}

dm_status dm_trial_keep_subject(dm_trial *trial, const char *subject, dm_error *error) {
    DM_SCRATCH(scratch);
    int *kept, count = 0;
    DM_ALLOC(kept, trial->names.count, &scratch, error);
    for (int i = 0; i < trial->names.count; i++)
        if (belongs_to(trial->names.items[i], subject))
            kept[count++] = i;
    if (count == 0) {
        dm_names subjects = {0};
        DM_TRY(dm_trial_subjects(trial, &subjects, &scratch, error));
        return DM_BAD_INPUT(error, "%s: no label starts with \"%s:\"; %s%s", trial->path, subject,
                            subjects.count ? "give --subject one of " : "leave --subject out",
                            dm_names_list(&subjects).text);
    }
    dm_trial_keep(trial, kept, count);
    for (int i = 0; i < count; i++)
        trial->names.items[i] = without_prefix(trial->names.items[i]);
    return DM_OK;
}

static const struct {
    const char *symbol, *word_start;
    double metres;
} UNITS[] = {{"m", "met", 1},      {"mm", "millim", 0.001}, {"cm", "centim", 0.01},
             {"dm", "decim", 0.1}, {"in", "inch", 0.0254},  {"ft", "feet", 0.3048}};

double dm_unit_parse(const char *name) {
    for (int i = 0; i < DM_COUNT(UNITS); i++)
        if (dm_text_equal_nocase(name, UNITS[i].symbol) ||
            dm_text_starts_nocase(name, UNITS[i].word_start))
            return UNITS[i].metres;
    return 0;
}

const char *dm_unit_name(double metres) {
    for (int i = 0; i < DM_COUNT(UNITS); i++)
        if (UNITS[i].metres == metres)
            return UNITS[i].symbol;
    return "?";
}

bool dm_unit_is_pixel(const char *name) {
    return dm_text_equal_nocase(name, "px") || dm_text_starts_nocase(name, "pix");
}

const char *dm_unit_likeliest(double metres) {
    return metres > 0.1 ? "m" : metres > 0.003 ? "cm" : "mm";
}

dm_status dm_person_check(dm_person person, const char *source, dm_error *error) {
    if (person.height != 0 && !(person.height >= 0.4 && person.height <= 2.8))
        return DM_BAD_INPUT(error, "%s: a height of %g is not a person's; give it in metres",
                            source, person.height);
    if (person.mass != 0 && !(person.mass >= 2 && person.mass <= 400))
        return DM_BAD_INPUT(error, "%s: a mass of %g is not a person's; give it in kilograms",
                            source, person.mass);
    return DM_OK;
}

static const char *const SEX_WORDS[][3] = {[DM_SEX_UNKNOWN] = {"unknown", "", ""},
                                           [DM_FEMALE] = {"female", "f", "woman"},
                                           [DM_MALE] = {"male", "m", "man"}};

dm_sex dm_sex_parse(const char *word) {
    for (int sex = 0; sex < DM_COUNT(SEX_WORDS); sex++)
        for (int i = 0; i < DM_COUNT(SEX_WORDS[sex]); i++)
            if (dm_text_equal_nocase(word, SEX_WORDS[sex][i]))
                return (dm_sex)sex;
    return DM_SEX_UNKNOWN;
}

const char *dm_sex_name(dm_sex sex) {
    return SEX_WORDS[sex][0];
}

dm_person dm_person_merge(dm_person person, dm_person other) {
    return (dm_person){person.height > 0 ? person.height : other.height,
                       person.mass > 0 ? person.mass : other.mass,
                       person.sex != DM_SEX_UNKNOWN ? person.sex : other.sex};
}

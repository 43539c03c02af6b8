#include "datasets/curation/sessions.h"

#include <string.h>

#include "core/base/number.h"
#include "datasets/curation/faults.h"
#include "fitting/marker_set.h"
#include "fitting/retarget/anatomy.h"

/* Laboratories round heights differently, but not by this many metres; and a person's rough size
 * varies from trial to trial, but not by this share. */
static const double OTHER_HEIGHT = 0.03, OTHER_SIZE = 0.1;

/* A static trial has more markers than the others, but not other ones. */
static bool share_labels(const dm_trial *a, const dm_trial *b) {
    int shared = 0;
    for (int i = 0; i < a->names.count; i++)
        shared += dm_trial_find(b, a->names.items[i]) >= 0;
    return shared > 20 || 3 * shared >= 2 * dm_min(a->names.count, b->names.count);
}

static bool belongs(const dm_session *session, const dm_session *like, const dm_trial *trial) {
    const dm_trial *first = session->recordings.trials;
    double height = session->recordings.person.height;
    return dm_text_equal(session->key, like->key) && !first->animation == !trial->animation &&
           (first->animation ? dm_animation_same_rig(first->animation, trial->animation)
                             : share_labels(first, trial)) &&
           fabs(like->size / session->size - 1) < OTHER_SIZE &&
           (height == 0 || trial->person.height == 0 ||
            fabs(height - trial->person.height) < OTHER_HEIGHT);
}

static dm_status join(dm_sessions *sessions, dm_session like, const dm_trial *trial,
                      dm_arena *arena, dm_error *error) {
    int index = 0;
    while (index < sessions->count && !belongs(&sessions->items[index], &like, trial))
        index++;
    if (index == sessions->count) {
        DM_GROW(sessions->items, sessions->count + 1, arena, error);
        sessions->items[sessions->count++] = like;
    }
    return dm_recordings_add(&sessions->items[index].recordings, trial, arena, error);
}

dm_status dm_sessions_add_motion(dm_sessions *sessions, const dm_trial *trial, dm_arena *arena,
                                 dm_error *error) {
    dm_fit_options options = {
        .up = {DM_UP_GIVEN, DM_UP_Y}, .keep_markers = true, .supple = true, .effort = DM_BRISK};
    return join(sessions, (dm_session){.key = "", .size = 1, .options = options}, trial, arena,
                error);
}

static dm_status dress(dm_sessions *sessions, const dm_trial *trial, const char *file,
                       dm_arena *arena, dm_error *error) {
    bool same = sessions->labels.count == trial->names.count &&
                dm_text_equal(sessions->file ? sessions->file : "", file ? file : "");
    for (int i = 0; i < trial->names.count && same; i++)
        same = dm_text_equal(sessions->labels.items[i], trial->names.items[i]);
    if (same)
        return DM_OK;
    sessions->labels.count = 0;
    DM_TRY(dm_marker_set_dress(file, trial, 1, &sessions->dressed, &sessions->set, &(dm_names){0},
                               arena, error));
    sessions->labels = trial->names;
    sessions->file = file;
    return DM_OK;
}

static dm_status observe_in_any_unit(const dm_skeleton *skeleton, dm_trial *trial,
                                     bool unit_is_given, dm_observation *observation,
                                     dm_names *warnings, dm_arena *arena, dm_error *error) {
    dm_status status = dm_observe(skeleton, trial, observation, arena, error);
    if (status != DM_ERROR_INPUT || unit_is_given || observation->size == 1)
        return status;
    double unit = dm_unit_parse(dm_unit_likeliest(trial->file_unit / observation->size)),
           factor = unit / trial->file_unit;
    if (!(fabs(log(factor * observation->size)) < log(1.5)))
        return status;
    DM_TRY(dm_names_add(warnings, arena, error,
                        "%s: it says %s, but only %s give a person, so those are used", trial->path,
                        dm_unit_name(trial->file_unit), dm_unit_name(unit)));
    dm_trial_rotate(trial, &(dm_mat3){{{{factor, 0, 0}}, {{0, factor, 0}}, {{0, 0, factor}}}});
    trial->file_unit = unit;
    return dm_observe(skeleton, trial, observation, arena, error);
}

static dm_status check_human_size(const dm_observation *observation, dm_error *error) {
    const double toddler = 0.45, giant = 1.5;
    if (observation->size > toddler && observation->size < giant)
        return DM_OK;
    return DM_BAD_INPUT(error,
                        "%s: its subject would be %.2f times an adult's size; give the metres in "
                        "its unit of length as units in a recipe",
                        observation->trial->path, observation->size);
}

static dm_status add_person(dm_sessions *sessions, dm_trial *trial, const char *person,
                            const dm_file_rules *rules, dm_names *warnings, dm_arena *arena,
                            dm_error *error) {
    dm_observation observation = {.size = 1};
    const char *key, *set = "";
    if (trial->animation && !rules->marker_set) {
        DM_TRY(dm_anatomy_check(trial, true, error));
    } else {
        DM_TRY(dress(sessions, trial, rules->marker_set, arena, error));
        DM_TRY(observe_in_any_unit(&sessions->dressed, trial, rules->read.unit > 0, &observation,
                                   warnings, arena, error));
        DM_TRY(check_human_size(&observation, error));
        DM_TRY(dm_check_shows_body(&sessions->dressed, &observation, error));
        set = sessions->set;
    }
    DM_TRY(
        dm_format(&key, arena, error, "%s %d %d %s", set, rules->up.rule, rules->up.given, person));
    dm_fit_options options = {.marker_set = rules->marker_set,
                              .up = rules->up,
                              .repairs = true,
                              .trusts_lasting_labels = true,
                              .supple = true,
                              .effort = DM_BRISK};
    return join(sessions, (dm_session){.key = key, .size = observation.size, .options = options},
                trial, arena, error);
}

dm_status dm_sessions_add(dm_sessions *sessions, dm_trial *trial, const dm_file_rules *rules,
                          dm_names *warnings, dm_arena *arena, dm_error *error) {
    dm_names prefixes = {0};
    dm_error first_fault = {0};
    int added = 0;
    if (!trial->animation)
        DM_TRY(dm_trial_subjects(trial, &prefixes, arena, error));
    if (prefixes.count < 2)
        return add_person(sessions, trial, prefixes.count ? prefixes.items[0] : "", rules, warnings,
                          arena, error);
    for (int i = 0; i < prefixes.count; i++) { /* some may be props */
        dm_trial own;
        DM_TRY(dm_trial_create(&own, trial->path, &trial->names, trial->frame_count, trial->rate,
                               arena, error));
        memcpy(own.positions, trial->positions,
               (size_t)trial->frame_count * trial->names.count * sizeof *own.positions);
        own.times = trial->times;
        own.file_unit = trial->file_unit;
        DM_TRY(dm_trial_keep_subject(&own, prefixes.items[i], error));
        dm_status status =
            add_person(sessions, &own, prefixes.items[i], rules, warnings, arena, error);
        if (status == DM_ERROR_MEMORY)
            return status;
        first_fault = status != DM_OK && first_fault.status == DM_OK ? *error : first_fault;
        added += status == DM_OK;
    }
    if (added > 1)
        return dm_names_add(warnings, arena, error,
                            "%s: its %d people are all kept under this subject; if one is also "
                            "another subject, say so under same_person in a recipe",
                            trial->path, added);
    *error = first_fault;
    return added > 0 ? DM_OK : error->status;
}

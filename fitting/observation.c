#include "fitting/observation.h"

#include "core/base/linalg.h"
#include "core/base/number.h"
#include "core/skeleton/kinematics.h"

enum { SAMPLED_FRAMES = 16 };

static int sampled_frame(const dm_trial *trial, int sample) {
    return (int)((sample + 0.5) * trial->frame_count / SAMPLED_FRAMES);
}

void dm_observation_gather_all(const dm_observation *observation, int frame, dm_vec3 *targets) {
    const dm_vec3 *points = dm_trial_frame(observation->trial, frame);
    for (int m = 0; m < observation->marker_count; m++)
        targets[m] =
            observation->columns[m] == DM_NONE ? dm_hidden() : points[observation->columns[m]];
}

void dm_observation_gather(const dm_observation *observation, int frame, dm_vec3 *targets) {
    for (int m = 0; m < observation->marker_count; m++)
        targets[m] = observation->columns[m] == DM_NONE
                         ? dm_hidden()
                         : dm_amended_sample(observation->trial, &observation->amendments, frame,
                                             observation->columns[m]);
}

int dm_fewest_markers(const dm_skeleton *skeleton) {
    for (int b = 1; b < skeleton->body_count; b++)
        if (dm_skeleton_is_floating(skeleton, b))
            return 3;
    return 1;
}

static dm_status check_one_subject(const dm_skeleton *skeleton, const dm_trial *trial,
                                   dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names subjects = {0}, people = {0};
    DM_TRY(dm_trial_subjects(trial, &subjects, &scratch, error));
    for (int s = 0; s < subjects.count && subjects.count > 1; s++) {
        int matches = 0;
        for (int m = 0; m < skeleton->marker_count; m++) {
            char label[512];
            dm_print(label, sizeof label, "%s:%s", subjects.items[s], skeleton->markers[m].name);
            for (int i = 0; i < trial->names.count; i++)
                matches += dm_text_equal_nocase(trial->names.items[i], label);
        }
        if (matches >= 3)
            DM_TRY(dm_names_add(&people, &scratch, error, "%s", subjects.items[s]));
    }
    if (people.count > 1)
        return DM_BAD_INPUT(error,
                            "%s: the labels belong to several people; pass --subject with one "
                            "of %s",
                            trial->path, dm_names_list(&people).text);
    return DM_OK;
}

static bool are_neighbours(const dm_skeleton *skeleton, int a, int b) {
    return a == b || skeleton->bodies[a].parent == b || skeleton->bodies[b].parent == a;
}

/* The median ratio of measured to modelled distances, between markers on neighbouring bodies. */
static dm_status measure_size(const dm_skeleton *skeleton, dm_observation *observation,
                              dm_error *error) {
    const double shortest = 0.08; /* metres; below this, a marker's placement outweighs the size */
    DM_SCRATCH(scratch);
    dm_kinematics rest;
    dm_vec3 *targets;
    double *ratios = NULL;
    int count = 0;
    DM_TRY(dm_kinematics_create_default(skeleton, &rest, &scratch, error));
    DM_ALLOC(targets, skeleton->marker_count, &scratch, error);
    for (int sample = 0; sample < SAMPLED_FRAMES; sample += 3) {
        dm_observation_gather(observation, sampled_frame(observation->trial, sample), targets);
        for (int a = 0; a < skeleton->marker_count; a++)
            for (int b = 0; b < a && dm_is_seen(targets[a]); b++) {
                const dm_marker *first = &skeleton->markers[a], *second = &skeleton->markers[b];
                if (!dm_is_seen(targets[b]) || !are_neighbours(skeleton, first->body, second->body))
                    continue;
                double modelled = dm_distance(dm_kinematics_marker(&rest, first),
                                              dm_kinematics_marker(&rest, second));
                DM_GROW(ratios, count + 1, &scratch, error);
                if (modelled > shortest)
                    ratios[count++] = dm_distance(targets[a], targets[b]) / modelled;
            }
    }
    observation->size = count > 0 ? dm_quantile(ratios, count, 0.5) : 1;
    return DM_OK;
}

static dm_status check_size(const dm_observation *observation, dm_error *error) {
    const double smallest = 0.25, largest = 3;
    const dm_trial *trial = observation->trial;
    if (observation->size >= smallest && observation->size <= largest)
        return DM_OK;
    return DM_BAD_INPUT(error,
                        "%s: read in %s, the subject would be %.3g times the model's size; pass "
                        "--units %s",
                        trial->path, dm_unit_name(trial->file_unit), observation->size,
                        dm_unit_likeliest(trial->file_unit / observation->size));
}

dm_status dm_observe(const dm_skeleton *skeleton, const dm_trial *trial,
                     dm_observation *observation, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names wanted = {0};
    int matches = 0;
    *observation =
        (dm_observation){.trial = trial, .marker_count = skeleton->marker_count, .size = 1};
    DM_TRY(check_one_subject(skeleton, trial, error));
    DM_ALLOC(observation->columns, skeleton->marker_count, arena, error);
    for (int m = 0; m < skeleton->marker_count; m++) {
        const char *name = skeleton->markers[m].name;
        int column = dm_trial_find(trial, name);
        /* A column that bears another marker's exact name is that marker's. */
        int owner =
            column < 0 ? DM_NONE : dm_skeleton_find_marker(skeleton, trial->names.items[column]);
        bool usable =
            column >= 0 && (owner == DM_NONE || owner == m) && dm_trial_seen(trial, column) > 0;
        observation->columns[m] = usable ? column : DM_NONE;
        matches += usable;
        DM_TRY(dm_names_add(&wanted, &scratch, error, "%s", name));
    }
    if (matches < dm_fewest_markers(skeleton))
        return DM_BAD_INPUT(
            error,
            "%s: it shows %d of the model's markers. Its labels are %s. The model has "
            "%s. Pass --markers with a marker set for these labels",
            trial->path, matches, trial->names.count ? dm_names_list(&trial->names).text : "none",
            wanted.count ? dm_names_list(&wanted).text : "none");
    DM_TRY(measure_size(skeleton, observation, error));
    return check_size(observation, error);
}

/* The direction in which a frame's markers rise with their heights in the default pose. */
static dm_vec3 body_axis(const dm_skeleton *skeleton, const dm_kinematics *rest,
                         const dm_vec3 *targets) {
    dm_vec3 sum = {{0}}, product = {{0}};
    double heights = 0, count = 0;
    for (int m = 0; m < skeleton->marker_count; m++)
        if (dm_is_seen(targets[m])) {
            double height = dm_kinematics_marker(rest, &skeleton->markers[m]).e[1];
            sum = dm_add(sum, targets[m]);
            product = dm_add_times(product, height, targets[m]);
            heights += height;
            count++;
        }
    return count > 0 ? dm_add_times(product, -heights / count, sum) : sum;
}

dm_status dm_observation_guess_up(const dm_skeleton *skeleton, const dm_observation *observations,
                                  int count, dm_up usual, dm_up *up, dm_error *error) {
    const double upright = 0.7, below_floor = -0.15, above_floor = 0.25;
    DM_SCRATCH(scratch);
    dm_kinematics rest;
    dm_vec3 *targets, axis = {{0}}, lowest = {{INFINITY, INFINITY, INFINITY}};
    DM_TRY(dm_kinematics_create_default(skeleton, &rest, &scratch, error));
    DM_ALLOC(targets, skeleton->marker_count, &scratch, error);
    for (int i = 0; i < count; i++)
        for (int sample = 0; sample < SAMPLED_FRAMES; sample++) {
            dm_observation_gather(&observations[i], sampled_frame(observations[i].trial, sample),
                                  targets);
            axis = dm_add(axis, body_axis(skeleton, &rest, targets));
            for (int m = 0; m < skeleton->marker_count; m++)
                for (int k = 0; k < 3; k++)
                    lowest.e[k] = fmin(lowest.e[k], targets[m].e[k]);
        }
    int same = usual == DM_UP_Z ? 2 : 1, other = 3 - same;
    bool floor_agrees = lowest.e[same] > below_floor && lowest.e[same] < above_floor;
    bool floor_differs = lowest.e[other] > below_floor && lowest.e[other] < above_floor;
    bool differs = axis.e[other] > upright * dm_norm(axis) && (floor_differs || !floor_agrees);
    *up = !differs ? usual : usual == DM_UP_Z ? DM_UP_Y : DM_UP_Z;
    return DM_OK;
}

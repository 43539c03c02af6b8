#include "report/playback.h"

#include "core/base/number.h"
#include "core/skeleton/kinematics.h"
#include "report/block.h"
#include "report/figure.h"

/* A scene's points are the figure's; then a measured and a modelled one for each marker that is
 * fitted; the trial's other points; and a centre of pressure and the tip of an arrow for each
 * force. */
typedef struct {
    const dm_playback *playback;
    dm_stick_figure figure;
    dm_names names, other_names;
    int *markers, *others; /* in the skeleton, and in the trial */
    dm_forces forces;
    dm_kinematics kinematics;
} scene;

static dm_status list_points(scene *s, dm_arena *arena, dm_error *error) {
    enum { MOST_OTHERS = 30 };
    const dm_skeleton *skeleton = s->playback->skeleton;
    const dm_observation *observation = s->playback->observation;
    const dm_names *labels = &observation->trial->names;
    bool *fitted;
    DM_ALLOC(fitted, labels->count, arena, error);
    DM_ALLOC(s->markers, skeleton->marker_count, arena, error);
    DM_ALLOC(s->others, MOST_OTHERS, arena, error);
    for (int m = 0; m < skeleton->marker_count; m++)
        if (observation->columns[m] != DM_NONE && !isnan(s->playback->result->marker_errors[m])) {
            fitted[observation->columns[m]] = true;
            s->markers[s->names.count] = m;
            DM_TRY(dm_names_add(&s->names, arena, error, "%s", skeleton->markers[m].name));
        }
    for (int i = 0; i < labels->count && s->other_names.count < MOST_OTHERS; i++)
        if (!fitted[i]) {
            s->others[s->other_names.count] = i;
            DM_TRY(dm_names_add(&s->other_names, arena, error, "%s", labels->items[i]));
        }
    return DM_OK;
}

static dm_status begin_scene(scene *s, dm_arena *arena, dm_error *error) {
    const dm_playback *p = s->playback;
    DM_TRY(dm_stick_figure_create(p->skeleton, &s->figure, arena, error));
    DM_TRY(dm_kinematics_create(p->skeleton, &s->kinematics, arena, error));
    if (p->observation)
        DM_TRY(list_points(s, arena, error));
    return p->analysis ? dm_loads_to_forces(&p->analysis->loads, p->skeleton, p->motion->times,
                                            &s->forces, arena, error)
                       : DM_OK;
}

static int point_count(const scene *s) {
    return s->figure.count + 2 * s->names.count + s->other_names.count + 2 * s->forces.source_count;
}

/* All but the first are relative to the first, so that their levels stay fine on a long walk. */
static void place_points(scene *s, int frame, dm_vec3 *points) {
    const double farthest = 5, metres_per_weight = 1, weakest = 0.01;
    const dm_playback *p = s->playback;
    double weight = dm_skeleton_mass(p->skeleton) * dm_norm(p->skeleton->gravity);
    dm_vec3 *next = points;
    dm_kinematics_update(p->skeleton, dm_motion_pose(p->motion, frame), &s->kinematics);
    for (int i = 0; i < s->figure.count; i++)
        *next++ = dm_kinematics_marker(&s->kinematics, &s->figure.points[i]);
    const dm_vec3 *measured = p->observation ? dm_trial_frame(p->observation->trial, frame) : NULL;
    for (int i = 0; measured && i < s->names.count; i++) {
        *next++ = measured[p->observation->columns[s->markers[i]]];
        *next++ = dm_kinematics_marker(&s->kinematics, &p->skeleton->markers[s->markers[i]]);
    }
    for (int i = 0; measured && i < s->other_names.count; i++)
        *next++ = measured[s->others[i]];
    for (int i = 0; i < s->forces.source_count; i++, next += 2) {
        const dm_applied *load = dm_forces_at(&s->forces, frame, i);
        next[0] = dm_norm(load->force) > weakest * weight ? load->point : dm_hidden();
        next[1] = dm_add_times(next[0], metres_per_weight / weight, load->force);
    }
    while (--next > points) {
        *next = dm_sub(*next, *points);
        *next = dm_norm(*next) > farthest ? dm_times(farthest / dm_norm(*next), *next) : *next;
    }
}

static dm_status add_scene(scene *s, int stride, json_t *trial, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_motion *motion = s->playback->motion;
    int rows = dm_strided(motion->frame_count, stride);
    dm_vec3 *points;
    json_t *times;
    DM_ALLOC(points, (size_t)rows * point_count(s), &scratch, error);
    DM_TRY(dm_json_keep(json_array(), &times, &scratch, error));
    for (int row = 0; row < rows; row++) {
        place_points(s, row * stride, points + (size_t)row * point_count(s));
        DM_TRY(dm_json_append(
            times, dm_json_number(motion->times[row * stride] - motion->times[0], 4), error));
    }
    return dm_json_set(trial, "scene",
                       json_pack("{sO si sO so so si so}", "times", times, "joints",
                                 s->figure.count, "bones", s->figure.bones, "markers",
                                 dm_json_names(&s->names), "others", dm_json_names(&s->other_names),
                                 "forces", s->forces.source_count, "points",
                                 dm_block_json(points->e, rows, 3 * point_count(s), 1)),
                       error);
}

typedef struct {
    json_t *list;
    int rows, stride;
} plot_groups;

static dm_status add_group(const plot_groups *groups, const char *title, const dm_names *names,
                           const dm_names *units, const double *values, dm_error *error) {
    return dm_json_append(
        groups->list,
        json_pack("{ss so so so}", "title", title, "names", dm_json_names(names), "units",
                  dm_json_names(units), "values",
                  dm_block_json(values, groups->rows, names->count, groups->stride)),
        error);
}

static dm_status add_coordinates(const dm_playback *p, const plot_groups *groups, dm_error *error) {
    static const char *const UNITS[][2] = {
        [DM_ROTATIONAL] = {"°", "N·m"}, [DM_TRANSLATIONAL] = {"m", "N"}, [DM_MIXED] = {"", ""}};
    DM_SCRATCH(scratch);
    dm_table table;
    dm_names units[2] = {{0}};
    DM_TRY(dm_motion_to_table(p->motion, p->skeleton, &table, &scratch, error));
    for (int i = 0; i < 2 * p->skeleton->coordinate_count; i++)
        DM_TRY(dm_names_add(&units[i % 2], &scratch, error, "%s",
                            UNITS[p->skeleton->coordinates[i / 2].type][i % 2]));
    DM_TRY(add_group(groups, "Angles", &table.names, &units[0], table.values, error));
    return p->analysis
               ? add_group(groups, "Moments", &table.names, &units[1], p->analysis->moments, error)
               : DM_OK;
}

static dm_status add_forces(const scene *s, const plot_groups *groups, dm_error *error) {
    static const char *const AXES[] = {"force_x", "force_y (up)", "force_z"};
    DM_SCRATCH(scratch);
    const dm_loads *loads = &s->playback->analysis->loads;
    dm_names names = {0}, units = {0};
    dm_vec3 *values;
    DM_ALLOC(values, (size_t)groups->rows * loads->count, &scratch, error);
    for (int i = 0; i < 3 * loads->count; i++) {
        DM_TRY(dm_names_add(&names, &scratch, error, "%s_%s", AXES[i % 3], loads->names[i / 3]));
        DM_TRY(dm_names_add(&units, &scratch, error, "N"));
    }
    for (size_t i = 0; i < (size_t)groups->rows * loads->count; i++)
        values[i] = loads->items[i].wrench.force;
    return add_group(groups,
                     loads->estimated ? "Estimated forces"
                     : loads->source  ? "Measured forces"
                                      : "Ground forces",
                     &names, &units, (const double *)values, error);
}

static dm_status add_errors(const dm_playback *p, const plot_groups *groups, dm_error *error) {
    DM_SCRATCH(scratch);
    double *values;
    DM_ALLOC(values, groups->rows, &scratch, error);
    for (int row = 0; row < groups->rows; row++)
        values[row] = 1000 * p->result->frame_errors[row];
    return add_group(groups, "Marker error", &(dm_names){(const char *[]){"RMS of the frame"}, 1},
                     &(dm_names){(const char *[]){"mm"}, 1}, values, error);
}

dm_status dm_playback_add(const dm_playback *playback, double page_frames, json_t *trials,
                          dm_error *error) {
    const double most_scenes = 20000, most_plotted = 150000, screen_rate = 60;
    DM_SCRATCH(scratch);
    const dm_motion *motion = playback->motion;
    scene s = {.playback = playback};
    json_t *times = json_array();
    plot_groups groups = {json_array(), motion->frame_count, (int)ceil(page_frames / most_plotted)};
    json_t *trial =
        json_pack("{so so so so}", "name", dm_json_string(playback->name), "start",
                  dm_json_number(motion->times[0], 4), "times", times, "plots", groups.list);
    DM_TRY(dm_json_append(trials, trial, error));
    for (int row = 0; row < groups.rows; row += groups.stride)
        DM_TRY(
            dm_json_append(times, dm_json_number(motion->times[row] - motion->times[0], 4), error));
    DM_TRY(begin_scene(&s, &scratch, error));
    double stride = fmax(ceil(page_frames / most_scenes), round(motion->rate / screen_rate));
    DM_TRY(add_scene(&s, (int)fmin(stride, groups.rows), trial, error));
    DM_TRY(add_coordinates(playback, &groups, error));
    if (s.forces.source_count > 0)
        DM_TRY(add_forces(&s, &groups, error));
    return playback->result ? add_errors(playback, &groups, error) : DM_OK;
}

dm_status dm_playback_add_plots(json_t *trials, const char *title, const dm_names *names,
                                const char *unit, const double *values, int frame_count,
                                dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names units = {0};
    const plot_groups groups = {
        json_object_get(json_array_get(trials, json_array_size(trials) - 1), "plots"), frame_count,
        1};
    for (int i = 0; i < names->count; i++)
        DM_TRY(dm_names_add(&units, &scratch, error, "%s", unit));
    return add_group(&groups, title, names, &units, values, error);
}

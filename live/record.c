#include "live/record.h"

#include <limits.h>

#include "core/base/number.h"
#include "core/base/path.h"
#include "formats/markers/trc.h"
#include "formats/opensim/mot.h"

static const struct {
    const char *folder, *ending, *title, *suffix;
} PARTS[DM_TRACKED_PARTS] = {
    [DM_TRACKED_POSE] = {"ik", ".mot", "Coordinates", NULL},
    [DM_TRACKED_SPEEDS] = {.suffix = "_speed"},
    [DM_TRACKED_ACCELERATIONS] = {.suffix = "_acceleration"},
    [DM_TRACKED_MARKERS] = {"markers", ".trc", NULL, NULL},
    [DM_TRACKED_GROUND_FORCES] = {"forces", ".mot", "Ground forces", NULL},
    [DM_TRACKED_MOMENTS] = {"id", ".sto", "Inverse Dynamics Generalized Forces", NULL},
    [DM_TRACKED_ACTIVATIONS] = {"muscles", "/activations.sto", "Static Optimization",
                                "_activation"},
    [DM_TRACKED_MUSCLE_FORCES] = {"muscles", "/forces.sto", "Static Optimization", "_force"},
    [DM_TRACKED_REACTIONS] = {"muscles", "/reactions.sto", "Joint Reaction Loads", NULL}};

static bool has_validity(int part) {
    return part >= DM_TRACKED_MOMENTS;
}

dm_status dm_recorder_begin(dm_recorder *recorder, const dm_live *live, const char *folder,
                            const char *name, dm_arena *arena, dm_error *error) {
    *recorder = (dm_recorder){.live = live, .first_frame = 1, .arena = arena};
    for (int part = 0; part < DM_TRACKED_PARTS; part++) {
        if (!PARTS[part].folder || live->parts[part].names.count == 0)
            continue;
        dm_path path = dm_path_join(dm_path_join(folder, PARTS[part].folder).text,
                                    dm_path_suffixed(name, PARTS[part].ending).text);
        DM_TRY(dm_spool_begin(&recorder->spools[part], path.text, arena, error));
        DM_ALLOC(recorder->rows[part], live->parts[part].names.count + 1, arena, error);
    }
    return DM_OK;
}

static dm_status add_table_row(dm_recorder *r, int part, double time, bool is_known,
                               dm_error *error) {
    const dm_live_part *from = &r->live->parts[part];
    const dm_coordinate *coordinates = r->live->setup.skeleton->coordinates;
    dm_buffer *out = &r->spools[part].rows;
    double *row = r->rows[part];
    for (int i = 0; i < from->names.count && is_known; i++)
        if (isfinite(from->values[i]))
            row[i] =
                from->values[i] /
                (part == DM_TRACKED_POSE && coordinates[i].type == DM_ROTATIONAL ? DM_DEGREE : 1);
    row[from->names.count] = dm_live_status(r->live, DM_STATUS_VALID);
    if (part == DM_TRACKED_POSE && !r->has_pose) {
        DM_GROW(r->waiting, r->waiting_count + 1, r->arena, error);
        r->waiting[r->waiting_count++] = time;
        r->has_pose = is_known;
        for (int i = 0; i < r->waiting_count && is_known; i++) {
            dm_mot_add_row(out, r->waiting[i], row, from->names.count);
            DM_TRY(dm_spool_flush(&r->spools[part], error));
        }
    } else {
        dm_mot_add_row(out, time, row, from->names.count + has_validity(part));
    }
    return DM_OK;
}

dm_status dm_recorder_add(dm_recorder *recorder, dm_error *error) {
    dm_recorder *r = recorder;
    const dm_live *live = r->live;
    double time = dm_live_status(live, DM_STATUS_TIME);
    if (r->frame_count == INT_MAX)
        return DM_OK;
    for (int part = 0; part < DM_TRACKED_PARTS; part++) {
        if (!r->spools[part].path)
            continue;
        if (part == DM_TRACKED_MARKERS)
            dm_trc_add_row(&r->spools[part].rows, (double)r->first_frame + r->frame_count, time,
                           (const dm_vec3 *)live->parts[part].values, live->marker_count, 1);
        else
            DM_TRY(add_table_row(r, part, time, live->follower.hold != DM_LOST, error));
        DM_TRY(dm_spool_flush(&r->spools[part], error));
    }
    r->frame_count++;
    return DM_OK;
}

static dm_status make_head(const dm_recorder *r, int part, dm_buffer *head, dm_error *error) {
    const dm_live *live = r->live;
    const char *path = r->spools[part].path;
    dm_names names = {0};
    if (part == DM_TRACKED_MARKERS) {
        for (int i = 0; i < live->marker_count; i++)
            DM_TRY(dm_names_add(&names, head->arena, error, "%s",
                                live->setup.skeleton->markers[live->markers[i]].name));
        dm_trial trial = {.names = names,
                          .frame_count = r->frame_count,
                          .first_frame = r->first_frame,
                          .rate = isnan(live->clock.period) ? 1 : 1 / live->clock.period};
        return dm_trc_add_head(head, path, &trial, 1, error);
    }
    DM_TRY(dm_names_append(&names, &live->parts[part].names, head->arena, error));
    if (has_validity(part))
        DM_TRY(dm_names_add(&names, head->arena, error, "valid"));
    dm_mot_add_head(
        head, path,
        &(dm_table){.title = PARTS[part].title,
                    .names = names,
                    .row_count = r->frame_count,
                    .angles = part == DM_TRACKED_POSE ? DM_ANGLES_DEGREES : DM_ANGLES_RADIANS});
    return DM_OK;
}

dm_status dm_recorder_finish(dm_recorder *recorder, dm_error *error) {
    DM_SCRATCH(scratch);
    for (int part = 0; part < DM_TRACKED_PARTS; part++) {
        dm_buffer head = {.arena = &scratch};
        if (!recorder->spools[part].path)
            continue;
        DM_TRY(make_head(recorder, part, &head, error));
        DM_TRY(dm_spool_finish(&recorder->spools[part], &head, error));
    }
    return DM_OK;
}

void dm_live_add_titles(dm_buffer *out, const dm_live *live) {
    for (int part = 0; part < DM_TRACKED_COUNTS; part++)
        for (int i = 0; i < live->parts[part].names.count; i++)
            dm_buffer_print(out, "%s%s%s", part + i > 0 ? "\t" : "",
                            live->parts[part].names.items[i],
                            PARTS[part].suffix ? PARTS[part].suffix : "");
    dm_buffer_print(out, "\n");
}

void dm_live_add_line(dm_buffer *out, const dm_live *live) {
    enum { DECIMALS = 6 };
    char time[DM_NUMBER_CAPACITY];
    dm_buffer_add(out, time,
                  (size_t)dm_print_fixed(time, dm_live_status(live, DM_STATUS_TIME), DECIMALS));
    for (int part = 0; part < DM_TRACKED_COUNTS; part++)
        for (int i = part == DM_TRACKED_STATUS; i < live->parts[part].names.count; i++)
            dm_buffer_fixed(out, '\t', live->parts[part].values[i], DECIMALS);
    dm_buffer_print(out, "\n");
}

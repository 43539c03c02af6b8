#include "api/handles.h"
#include "core/base/os.h"
#include "formats/opensim/osim.h"
#include "live/live.h"

struct dm_tracker {
    dm_arena arena;
    dm_ik_goals goals;
    dm_musculature musculature;
    dm_live live;
};

/* Opening a model leaves its muscles unread, since most callers need none. */
static dm_status read_muscles(const dm_model *model, dm_musculature *musculature, dm_arena *arena,
                              dm_error *error) {
    DM_SCRATCH(scratch);
    const char *folder;
    DM_TRY(dm_temporary_folder(&folder, &scratch, error));
    dm_path path = dm_path_join(folder, "model.osim");
    DM_TRY(dm_file_start_writing(path.text, model->document.bytes, model->document.size, error));
    return dm_osim_read_for_loads(path.text, &(dm_skeleton){0}, musculature, &(dm_names){0}, arena,
                                  error);
}

static dm_status open_tracker(const dm_model *model, const char *const *names, int name_count,
                              dm_live_setup setup, dm_tracker **tracker, dm_error *error) {
    DM_SCRATCH(arena);
    dm_tracker *made;
    if (name_count < 0 || (name_count > 0 && !names))
        return DM_BAD_ARGUMENT(error, "dm_tracker_open: give as many names as their count says");
    DM_ALLOC(made, 1, &arena, error);
    DM_TRY(dm_names_append(&setup.names, &(dm_names){(const char **)names, name_count}, &arena,
                           error));
    DM_TRY(dm_ik_goals_create(&made->goals, &model->skeleton, &arena, error));
    if (setup.plate_count > 0)
        DM_TRY(read_muscles(model, &made->musculature, &arena, error));
    setup.skeleton = &model->skeleton;
    setup.musculature = &made->musculature;
    setup.goals = &made->goals;
    DM_TRY(dm_live_create(&made->live, &setup, &arena, error));
    dm_arena_adopt(&made->arena, &arena);
    *tracker = made;
    return DM_OK;
}

dm_status dm_tracker_open(const dm_model *model, const char *const *names, int name_count,
                          int plate_count, double bandwidth, dm_tracker **tracker,
                          dm_error *error) {
    *tracker = NULL;
    return open_tracker(model, names, name_count,
                        (dm_live_setup){.plate_count = plate_count, .bandwidth = bandwidth},
                        tracker, error);
}

dm_status dm_tracker_open_video(const dm_model *model, const dm_marker_enhancer *enhancer,
                                double height, const char *const *names, int name_count,
                                int plate_count, double bandwidth, dm_tracker **tracker,
                                dm_error *error) {
    dm_live_setup setup = {.enhancer = &enhancer->enhancer,
                           .person = {.height = height, .mass = dm_skeleton_mass(&model->skeleton)},
                           .plate_count = plate_count,
                           .bandwidth = bandwidth};
    *tracker = NULL;
    if (!(height > 0) || name_count < 1)
        return DM_BAD_ARGUMENT(
            error, "dm_tracker_open_video: the height and the count of names must be above zero");
    DM_TRY(dm_person_check(setup.person, "dm_tracker_open_video", error));
    return open_tracker(model, names, name_count, setup, tracker, error);
}

void dm_tracker_free(dm_tracker *tracker) {
    dm_handle_free(tracker);
}

dm_tracker_state dm_tracker_step(dm_tracker *tracker, double time, const double *points,
                                 int point_count, const double *plates) {
    return dm_live_step(&tracker->live, time, (const dm_vec3 *)points, point_count,
                        (const dm_applied *)plates);
}

static const dm_live_part *part_of(const dm_tracker *tracker, dm_tracked part) {
    static const dm_live_part none;
    return (unsigned)part < DM_TRACKED_PARTS ? &tracker->live.parts[part] : &none;
}

int dm_tracker_count(const dm_tracker *tracker, dm_tracked part) {
    return part_of(tracker, part)->names.count;
}

const char *dm_tracker_name(const dm_tracker *tracker, dm_tracked part, int index) {
    return dm_name_at(&part_of(tracker, part)->names, index);
}

const double *dm_tracker_values(const dm_tracker *tracker, dm_tracked part) {
    return part_of(tracker, part)->values;
}

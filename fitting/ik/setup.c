#include "fitting/ik/setup.h"

dm_status dm_ik_goals_from_setup(dm_ik_goals *goals, const dm_skeleton *skeleton,
                                 const dm_ik_setup *setup, dm_names *warnings, dm_arena *arena,
                                 dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names unknown = {0};
    int marker_tasks = 0, applied = 0;
    DM_TRY(dm_ik_goals_create(goals, skeleton, arena, error));
    for (int i = 0; setup && i < setup->task_count; i++) {
        const dm_ik_task *task = &setup->tasks[i];
        int index = task->is_coordinate ? dm_skeleton_find_coordinate(skeleton, task->name)
                                        : dm_skeleton_find_marker(skeleton, task->name);
        if (!task->is_coordinate && marker_tasks++ == 0)
            for (int m = 0; m < skeleton->marker_count; m++)
                goals->marker_weights[m] = 0;
        if (task->weight == 0)
            continue;
        if (index == DM_NONE) {
            DM_TRY(dm_names_add(&unknown, &scratch, error, "%s", task->name));
        } else if (!task->is_coordinate) {
            goals->marker_weights[index] = task->weight;
            applied++;
        } else if (!skeleton->coordinates[index].locked) {
            goals->coordinate_weights[index] = task->weight;
            goals->coordinate_targets[index] =
                isnan(task->target) ? skeleton->coordinates[index].default_value : task->target;
        }
    }
    if (marker_tasks > 0 && applied == 0)
        return DM_BAD_INPUT(error,
                            "%s: no marker that it gives a weight is on the model; name the "
                            "set-up that was made for this model",
                            setup->path);
    if (unknown.count > 0)
        DM_TRY(dm_names_add(warnings, arena, error, "%s: the model lacks %s", setup->path,
                            dm_names_list(&unknown).text));
    return DM_OK;
}

dm_status dm_trial_crop(dm_trial *trial, const double range[2], dm_error *error) {
    double half_frame = 0.5 / trial->rate;
    int first = 0, end = trial->frame_count;
    while (first < end && trial->times[first] < range[0] - half_frame)
        first++;
    while (end > first && trial->times[end - 1] > range[1] + half_frame)
        end--;
    if (first == end)
        return DM_BAD_INPUT(error, "%s: no frame lies between %g and %g s; change the time range",
                            trial->path, range[0], range[1]);
    trial->positions = dm_trial_frame(trial, first);
    trial->times += first;
    trial->first_frame += first;
    trial->frame_count = end - first;
    return DM_OK;
}

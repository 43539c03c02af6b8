#include "fitting/retarget/retarget.h"

/* Gives the skeleton a marker at each centre that it shares with the rig, and takes all others'
 * weights away. markers[side][role] are their indices, or DM_NONE. */
static dm_status dress(dm_skeleton *skeleton, const dm_animation *rig,
                       int markers[DM_SIDE_COUNT][DM_CENTRE_COUNT], dm_arena *arena,
                       dm_error *error) {
    dm_marker guides[DM_GUIDE_COUNT];
    DM_TRY(dm_physique_guides(skeleton, guides, &(dm_proportions){0}, error));
    for (int m = 0; m < skeleton->marker_count; m++)
        skeleton->markers[m].weight = 0;
    for (int side = 0; side < DM_SIDE_COUNT; side++)
        for (int role = 0; role < DM_CENTRE_COUNT; role++) {
            dm_marker marker = guides[side * DM_GUIDES_A_SIDE + role];
            markers[side][role] = DM_NONE;
            if (rig->roles[side][role] == DM_NONE || marker.weight == 0)
                continue;
            marker.name = rig->joints[rig->roles[side][role]].name;
            marker.weight = 1;
            DM_TRY(dm_skeleton_set_marker(skeleton, marker, arena, error));
            markers[side][role] = dm_skeleton_find_marker(skeleton, marker.name);
        }
    return DM_OK;
}

/* Trials may name their joints differently, so the columns go by role. */
static dm_status observe(dm_skeleton *skeleton, const dm_recordings *recordings, int named_by,
                         dm_observation *observations, dm_arena *arena, dm_error *error) {
    int markers[DM_SIDE_COUNT][DM_CENTRE_COUNT];
    DM_TRY(dress(skeleton, recordings->trials[named_by].animation, markers, arena, error));
    for (int i = 0; i < recordings->count; i++) {
        const dm_trial *trial = &recordings->trials[i];
        observations[i] =
            (dm_observation){.trial = trial, .marker_count = skeleton->marker_count, .size = 1};
        DM_ALLOC(observations[i].columns, skeleton->marker_count, arena, error);
        for (int m = 0; m < skeleton->marker_count; m++)
            observations[i].columns[m] = DM_NONE;
        for (int side = 0; side < DM_SIDE_COUNT; side++)
            for (int role = 0; role < DM_CENTRE_COUNT; role++)
                if (markers[side][role] != DM_NONE)
                    observations[i].columns[markers[side][role]] =
                        trial->animation->roles[side][role];
    }
    return DM_OK;
}

static dm_status turn_upright(dm_recordings *recordings, const dm_skeleton *generic,
                              dm_up_choice choice, dm_up *turned_from, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_skeleton dressed;
    dm_observation *observations;
    dm_up up = choice.given;
    DM_ALLOC(observations, recordings->count, &scratch, error);
    DM_TRY(dm_skeleton_copy(generic, &dressed, &scratch, error));
    DM_TRY(observe(&dressed, recordings, 0, observations, &scratch, error));
    if (choice.rule != DM_UP_GIVEN)
        DM_TRY(dm_observation_guess_up(&dressed, observations, recordings->count, DM_UP_Y, &up,
                                       error));
    dm_mat3 rotation = dm_rotation_to_y_up(up);
    for (int i = 0; i < recordings->count; i++) {
        dm_trial_rotate(&recordings->trials[i], &rotation);
        recordings->trials[i].animation->world_from_file = rotation;
        turned_from[i] = up;
    }
    return DM_OK;
}

/* `*main` is a trial of the rig that has most of the time. */
static dm_status learn_rigs(dm_anatomy *anatomies, const dm_recordings *recordings, int *main,
                            dm_names *warnings, dm_arena *arena, dm_error *error) {
    const dm_trial *trials = recordings->trials;
    int rigs = 0;
    *main = 0;
    for (int i = 0; i < recordings->count; i++) {
        int same = 0;
        while (same < i && !dm_animation_same_rig(trials[same].animation, trials[i].animation))
            same++;
        anatomies[i] = anatomies[same];
        if (same == i)
            DM_TRY(dm_anatomy_learn(&trials[i], recordings->count - i, &anatomies[i], error));
        rigs += same == i;
        *main = anatomies[i].seconds > anatomies[*main].seconds ? i : *main;
    }
    if (rigs == 1)
        return DM_OK;
    return dm_names_add(
        warnings, arena, error,
        "%s: the trials have %d different skeletons, and the model is sized by this "
        "one's; for the least error, give each a run of its own",
        trials[*main].path, rigs);
}

dm_status dm_retarget_begin(dm_retargeting *retargeting, dm_recordings *recordings,
                            const dm_skeleton *generic, const char *model, dm_up_choice up,
                            dm_skeleton *scaled, dm_observation *observations, dm_up *turned_from,
                            dm_names *warnings, dm_arena *arena, dm_error *error) {
    dm_names implausible = {0};
    int main;
    for (int i = 0; i < recordings->count; i++)
        DM_TRY(dm_anatomy_check(&recordings->trials[i], false, error));
    DM_TRY(turn_upright(recordings, generic, up, turned_from, error));
    DM_ALLOC(retargeting->anatomies, recordings->count, arena, error);
    DM_TRY(learn_rigs(retargeting->anatomies, recordings, &main, warnings, arena, error));
    const dm_trial *trial = &recordings->trials[main];
    DM_TRY(dm_physique_scale(generic, model, &retargeting->anatomies[main].proportions, scaled,
                             &implausible, arena, error));
    if (implausible.count > 0)
        DM_TRY(
            dm_names_add(warnings, arena, error,
                         "%s: no person has this skeleton's %s, so the model is the nearest that "
                         "is plausible, and its joints are further from the source's",
                         trial->path, dm_names_list(&implausible).text));
    retargeting->guided = *scaled;
    retargeting->guided.marker_count = DM_GUIDE_COUNT;
    DM_ALLOC(retargeting->guided.markers, DM_GUIDE_COUNT, arena, error);
    DM_TRY(
        dm_physique_guides(scaled, retargeting->guided.markers, &retargeting->proportions, error));
    return observe(scaled, recordings, main, observations, arena, error);
}

dm_status dm_retarget_track(const dm_retargeting *retargeting, int trial, const dm_skeleton *scaled,
                            const dm_ik_goals *goals, const dm_observation *observation,
                            dm_ik_result *result, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_trial *source = observation->trial;
    const dm_anatomy *anatomy = &retargeting->anatomies[trial];
    dm_trial targets = *source;
    dm_transform *joints;
    const char *names[DM_GUIDE_COUNT];
    int columns[DM_GUIDE_COUNT];
    double weights[DM_GUIDE_COUNT];
    for (int g = 0; g < DM_GUIDE_COUNT; g++) {
        names[g] = "";
        columns[g] = g;
        weights[g] = retargeting->guided.markers[g].weight;
    }
    targets.names = (dm_names){names, DM_GUIDE_COUNT};
    DM_ALLOC(targets.positions, (size_t)source->frame_count * DM_GUIDE_COUNT, &scratch, error);
    DM_ALLOC(joints, source->animation->joint_count, &scratch, error);
    for (int frame = 0; frame < source->frame_count; frame++) {
        dm_posture posture = dm_anatomy_posture(anatomy, source->animation, frame, joints);
        dm_physique_targets(&posture, &anatomy->proportions, &retargeting->proportions,
                            dm_trial_frame(&targets, frame));
    }
    dm_ik_goals guided_goals = *goals;
    guided_goals.marker_weights = weights;
    guided_goals.mends_jolts = false; /* where a rig's root jolts, its hips jolt back */
    dm_observation guided = {.trial = &targets, .marker_count = DM_GUIDE_COUNT, .columns = columns};
    DM_TRY(dm_ik_find_motion(&retargeting->guided, &guided_goals, &guided, result, arena, error));
    return dm_ik_measure(scaled, goals, observation, result, arena, error);
}

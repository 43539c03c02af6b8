#include "formats/animation/animation_file.h"

#include "formats/animation/acclaim.h"
#include "formats/animation/bvh.h"
#include "formats/animation/roles.h"

bool dm_is_animation_file(const char *path) {
    return dm_text_ends_nocase(path, ".bvh") || dm_text_ends_nocase(path, ".amc");
}

/* From hip to knee to ankle, in the file's unit; zero if there is no leg. */
static dm_status measure_leg(dm_animation animation, double *length, dm_error *error) {
    DM_SCRATCH(scratch);
    const int *roles = animation.roles[DM_LEFT];
    dm_transform *frames;
    DM_ALLOC(frames, animation.joint_count, &scratch, error);
    animation.unit = 1;
    dm_animation_pose(&animation, animation.frame_count > 0 ? animation.frame_count / 2 : DM_NONE,
                      frames);
    *length = 0;
    for (int role = DM_HIP; role < DM_ANKLE && roles[DM_HIP] != DM_NONE; role++)
        *length += dm_distance(frames[roles[role]].origin, frames[roles[role + 1]].origin);
    return DM_OK;
}

/* The unit is the usual one that makes the legs a person's. */
static dm_status settle_unit(dm_animation *animation, const char *path, dm_names *warnings,
                             dm_arena *arena, dm_error *error) {
    static const double UNITS[] = {0.01, 1, 0.001, 0.0254, 0.0254 / 0.45, 0.1, 0.3048};
    const double shortest = 0.55, usual = 0.82, longest = 1.1; /* metres */
    double leg;
    DM_TRY(measure_leg(*animation, &leg, error));
    for (int i = -1; i < DM_COUNT(UNITS); i++) {
        double unit = i < 0 ? animation->unit : UNITS[i];
        if ((unit * leg >= shortest && unit * leg <= longest) || (i < 0 && unit > 0 && leg == 0)) {
            animation->unit = unit;
            return DM_OK;
        }
    }
    bool has_leg = leg > 1e-6;
    animation->unit = has_leg ? usual / leg : UNITS[0];
    return dm_names_add(
        warnings, arena, error,
        "%s: %s, so one unit is taken to be %.3g mm; if that is wrong, pass --units", path,
        has_leg ? "no usual unit makes its legs a person's" : "it has no legs to size it by",
        1000 * animation->unit);
}

dm_status dm_animation_file_read(const char *path, double unit, double rate,
                                 const dm_names *aliases, dm_trial *trial, dm_arena *arena,
                                 dm_error *error) {
    const double usual_rate = 120; /* of the CMU and HDM05 databases */
    dm_animation *animation;
    dm_names warnings = {0};
    DM_ALLOC(animation, 1, arena, error);
    DM_TRY(dm_text_ends_nocase(path, ".bvh") ? dm_bvh_read(path, animation, &warnings, arena, error)
                                             : dm_amc_read(path, animation, arena, error));
    for (int j = 0; j < animation->joint_count; j++)
        animation->joints[j].name = dm_label_alias(aliases, animation->joints[j].name);
    dm_animation_find_roles(animation);
    if (unit > 0)
        animation->unit = unit;
    else
        DM_TRY(settle_unit(animation, path, &warnings, arena, error));
    animation->rate = rate > 0 ? rate : animation->rate;
    if (!(animation->rate > 1e-3)) {
        animation->rate = usual_rate;
        DM_TRY(dm_names_add(&warnings, arena, error,
                            "%s: it states no rate, so %g Hz is assumed; if that is wrong, pass "
                            "--rate, or give the rate in a dataset's recipe",
                            path, usual_rate));
    }
    DM_TRY(dm_animation_to_trial(animation, path, trial, arena, error));
    trial->warnings = warnings;
    return DM_OK;
}

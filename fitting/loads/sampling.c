#include "fitting/loads/sampling.h"

enum { CHANNELS = sizeof(dm_applied) / sizeof(double) };

static dm_status find_body(const dm_forces *forces, const dm_skeleton *skeleton, const char *name,
                           int absent, int *body, dm_error *error) {
    *body = name ? dm_skeleton_find_body(skeleton, name) : absent;
    if (name && *body == DM_NONE)
        return DM_BAD_INPUT(
            error, "%s: its set-up names the body \"%s\", which the model lacks; correct that",
            forces->path, name);
    return DM_OK;
}

/* A centre of pressure leaps about as its force fades, so it is the moment about the origin that is
 * filtered and interpolated. The point then serves only to tell the surface's height. */
static dm_status resample(const dm_forces *forces, double cutoff, dm_signal *result,
                          dm_error *error) {
    DM_SCRATCH(scratch);
    dm_applied *samples;
    double rate;
    DM_ALLOC(samples, (size_t)forces->frame_count * (size_t)forces->source_count, &scratch, error);
    for (ptrdiff_t i = 0; i < (ptrdiff_t)forces->frame_count * forces->source_count; i++) {
        const dm_force_source *source = &forces->sources[i % forces->source_count];
        samples[i] = forces->samples[i];
        if (!source->force_frame && !source->point_frame)
            samples[i].torque = dm_applied_wrench(&samples[i]).moment;
    }
    dm_signal signal = {forces->frame_count, result->channel_count, forces->times,
                        (double *)samples};
    if (cutoff > 0) {
        DM_TRY(dm_signal_rate(forces->times, forces->frame_count, &rate, error));
        DM_TRY(dm_signal_lowpass_as_opensim(&signal, rate, cutoff, error));
    }
    dm_signal_interpolate(&signal, result);
    return DM_OK;
}

static dm_status check_overlap(const dm_forces *forces, const dm_trajectory *movement,
                               double *range, dm_error *error) {
    const dm_motion *motion = &movement->motion;
    if (forces->frame_count < 2)
        return DM_BAD_INPUT(error, "%s: forces need two samples or more; export them again",
                            forces->path);
    double first = forces->times[0], last = forces->times[forces->frame_count - 1];
    range[0] = first - 0.5 / motion->rate;
    range[1] = last + 0.5 / motion->rate;
    for (int frame = 0; frame < motion->frame_count; frame++)
        if (motion->times[frame] >= range[0] && motion->times[frame] <= range[1])
            return DM_OK;
    return DM_BAD_INPUT(error,
                        "%s runs from %g to %g s, and %s from %g to %g s, so they do not overlap; "
                        "check that they are of one trial, on one clock",
                        forces->path, first, last, movement->path, motion->times[0],
                        motion->times[motion->frame_count - 1]);
}

dm_status dm_loads_sample(const dm_forces *forces, double cutoff, const dm_skeleton *skeleton,
                          const dm_trajectory *movement, dm_loads *loads, dm_arena *arena,
                          dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_motion *motion = &movement->motion;
    int count = forces->source_count, (*frames)[2];
    double range[2];
    dm_applied *samples;
    dm_kinematics kinematics;
    DM_TRY(check_overlap(forces, movement, range, error));
    DM_TRY(dm_loads_create(loads, motion->frame_count, count, arena, error));
    DM_TRY(dm_kinematics_create(skeleton, &kinematics, &scratch, error));
    DM_ALLOC(samples, (size_t)motion->frame_count * (size_t)count, &scratch, error);
    DM_ALLOC(frames, count, &scratch, error);
    loads->source = forces->path;
    for (int s = 0; s < count; s++) {
        loads->names[s] = forces->sources[s].name;
        DM_TRY(find_body(forces, skeleton, forces->sources[s].body, DM_NONE, &loads->bodies[s],
                         error));
        DM_TRY(find_body(forces, skeleton, forces->sources[s].force_frame, DM_GROUND, &frames[s][0],
                         error));
        DM_TRY(find_body(forces, skeleton, forces->sources[s].point_frame, DM_GROUND, &frames[s][1],
                         error));
    }
    DM_TRY(resample(
        forces, cutoff,
        &(dm_signal){motion->frame_count, count * CHANNELS, motion->times, (double *)samples},
        error));
    for (int frame = 0; frame < motion->frame_count; frame++)
        for (int s = 0; s < count; s++) {
            dm_applied sample = samples[(ptrdiff_t)frame * count + s];
            dm_wrench wrench = {sample.force, sample.torque};
            if (motion->times[frame] < range[0] || motion->times[frame] > range[1] ||
                !dm_is_seen(sample.force)) {
                loads->faults[frame] = DM_LOAD_UNRECORDED;
                continue;
            }
            if (frames[s][0] != DM_GROUND || frames[s][1] != DM_GROUND) {
                dm_kinematics_update(skeleton, dm_motion_pose(motion, frame), &kinematics);
                const dm_mat3 *turn = &kinematics.world_from_body[frames[s][0]].rotation;
                sample =
                    (dm_applied){dm_rotate(turn, sample.force),
                                 dm_apply(&kinematics.world_from_body[frames[s][1]], sample.point),
                                 dm_rotate(turn, sample.torque)};
                wrench = dm_applied_wrench(&sample);
            }
            *dm_loads_at(loads, frame, s) = (dm_load){wrench, sample.point};
        }
    return DM_OK;
}

#include "fitting/ik/smooth.h"

#include "core/base/number.h"
#include "fitting/ik/ball.h"

/* The rotation nearest to a matrix that is almost one, by Newton and Schulz's iteration. */
static dm_mat3 orthonormalise(dm_mat3 matrix) {
    enum { ROUNDS = 12 };
    for (int round = 0; round < ROUNDS; round++) {
        dm_mat3 back = dm_transpose(&matrix), square = dm_multiply(&matrix, &back),
                cube = dm_multiply(&square, &matrix);
        for (int r = 0; r < 3; r++)
            matrix.row[r] = dm_add_times(dm_times(1.5, matrix.row[r]), -0.5, cube.row[r]);
    }
    return matrix;
}

static dm_status smooth_ball(const dm_joint *joint, double cutoff, dm_motion *motion,
                             dm_error *error) {
    DM_SCRATCH(scratch);
    dm_mat3 *rotations;
    DM_ALLOC(rotations, motion->frame_count, &scratch, error);
    for (int frame = 0; frame < motion->frame_count; frame++)
        rotations[frame] = dm_joint_rotation(joint, dm_motion_pose(motion, frame));
    dm_signal signal = {motion->frame_count, 9, motion->times, (double *)rotations};
    DM_TRY(dm_signal_lowpass(&signal, motion->rate, cutoff, error));
    for (int frame = 0; frame < motion->frame_count; frame++) {
        dm_mat3 rotation = orthonormalise(rotations[frame]);
        dm_ball_set(joint, &rotation, dm_motion_pose(motion, dm_max(frame - 1, 0)),
                    dm_motion_pose(motion, frame));
    }
    return DM_OK;
}

static bool turns_ball(const dm_ik_solver *solver, int c) {
    int body = solver->skeleton->coordinates[c].body;
    const dm_joint_axis *axes = solver->skeleton->bodies[body].joint.axes;
    return solver->is_ball[body] &&
           (axes[0].coordinate == c || axes[1].coordinate == c || axes[2].coordinate == c);
}

dm_status dm_ik_smooth(const dm_ik_solver *solver, double cutoff, dm_motion *motion,
                       dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_skeleton *skeleton = solver->skeleton;
    dm_signal signal = {motion->frame_count, 1, motion->times, NULL};
    DM_ALLOC(signal.values, motion->frame_count, &scratch, error);
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        if (skeleton->coordinates[c].locked || turns_ball(solver, c))
            continue;
        for (int frame = 0; frame < motion->frame_count; frame++)
            signal.values[frame] = dm_motion_pose(motion, frame)[c];
        DM_TRY(dm_signal_lowpass(&signal, motion->rate, cutoff, error));
        for (int frame = 0; frame < motion->frame_count; frame++)
            dm_motion_pose(motion, frame)[c] =
                dm_clamp(signal.values[frame], solver->limits.lower[c], solver->limits.upper[c]);
    }
    for (int b = 1; b < skeleton->body_count; b++)
        if (solver->is_ball[b])
            DM_TRY(smooth_ball(&skeleton->bodies[b].joint, cutoff, motion, error));
    for (int frame = 0; frame < motion->frame_count; frame++)
        dm_skeleton_apply_couplings(skeleton, dm_motion_pose(motion, frame));
    return DM_OK;
}

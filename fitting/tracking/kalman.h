/* The third-order extended Kalman filter of Lugrís et al. (2023), on a skeleton's free coordinates.
 *
 * A joint that turns freely has its angular velocity in the state, and not its angles' rates, so
 * the filter has no gimbal lock. Markers enter in the information form, through the Hessian that
 * inverse kinematics builds, so its cost hardly grows with their number. */
#ifndef DM_FITTING_TRACKING_KALMAN_H
#define DM_FITTING_TRACKING_KALMAN_H

#include "core/skeleton/dynamics.h"
#include "fitting/ik/solver.h"

/* One thread's workspace. Nothing allocates once it is made. */
typedef struct {
    dm_ik_solver solver; /* its kinematics hold `estimate` */
    int size;
    double bandwidth;       /* Hz, as asked for */
    double period, elapsed; /* seconds: the frames' usual step, and the last */
    int *coordinates;       /* [size]: the free ones */
    int *slots;             /* [coordinate_count]: each one's place among those, or DM_NONE */
    int *last_on_path;      /* [body_count] */
    double *pose;           /* [coordinate_count], as predicted or committed */
    double *rates;      /* [3][size]: velocities, accelerations, and how fast those last changed */
    double *covariance; /* [3 size][3 size] */
    double *jerks;      /* [size]: the deviation of an acceleration's change in a second */
    double *estimate;   /* [coordinate_count]: the prediction, or the last correction of it */
    double *doubts;     /* [size][size]: the estimate's covariance */
    double *root, *gains, *information, *system, *scaled, *step, *pull, *work, *nearby;
    double *speeds, *accelerations;
} dm_kalman;

/* The noise is set so that each coordinate follows its markers up to about `bandwidth` Hz, or 18%
 * of the frame rate if that is less. */
dm_status dm_kalman_create(dm_kalman *filter, const dm_skeleton *skeleton, const dm_ik_goals *goals,
                           double bandwidth, dm_arena *arena, dm_error *error);

/* Takes `limb` and what hangs from it from `pose`, and forgets their speeds. DM_GROUND is all. */
void dm_kalman_restart(dm_kalman *filter, int limb, const double *pose);

void dm_kalman_predict(dm_kalman *filter, double seconds);

/* Sets `estimate` from the prediction and a frame, whose weights are about one. It may be called
 * again with another frame, until the last is committed. */
void dm_kalman_correct(dm_kalman *filter, dm_ik_frame frame);
void dm_kalman_commit(dm_kalman *filter);

/* The covariance of a point of `body`, which is at `point` in the estimate. */
dm_mat3 dm_kalman_spread(const dm_kalman *filter, int body, dm_vec3 point);

/* In the model's coordinates. The filter's own accelerations lag by 1 / (pi bandwidth). Prompt ones
 * are carried on by that much, along their last change, and have two or three times the
 * noise. It lasts until the next call. */
dm_state dm_kalman_state(dm_kalman *filter, bool is_prompt);

#endif

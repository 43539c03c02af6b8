/* Muscle forces and joint reactions over a whole trial. */
#ifndef DM_FITTING_MUSCLES_TRIAL_H
#define DM_FITTING_MUSCLES_TRIAL_H

#include "fitting/loads/analysis.h"
#include "fitting/muscles/recruitment.h"

typedef enum { DM_IN_CHILD, DM_IN_PARENT, DM_IN_GROUND } dm_reaction_frame;

typedef struct {
    double reserve; /* see dm_recruitment_create */
    dm_reaction_frame frame;
    bool keeps_arms;
} dm_muscle_options;

/* The tables have a row for each frame. */
typedef struct {
    const dm_skeleton *skeleton;
    const dm_musculature *musculature;
    const dm_analysis *analysis;
    dm_muscle_options options;
    int effort_count, reserve_count;
    int *reserved;                /* [reserve_count], coordinates */
    double *activations, *forces; /* [][effort_count + reserve_count]: muscles, motors, reserves */
    double *lengths;              /* [][muscle_count] */
    double *arms;                 /* [][muscle_count][coordinate_count]; or NULL */
    /* [][body_count - 1]: on each joint's child, at its frame's origin. The torque is the moment
     * about that point. */
    dm_applied *reactions;
} dm_muscle_trial;

dm_status dm_muscle_trial_solve(dm_muscle_trial *trial, const dm_skeleton *skeleton,
                                const dm_musculature *musculature, const dm_analysis *analysis,
                                dm_muscle_options options, dm_arena *arena, dm_error *error);

/* The body that a joint's reaction acts on, and that in whose frame it is given. The joint is that
 * of `body`, and may be reversed. */
int dm_reaction_child(const dm_skeleton *skeleton, int body);
int dm_reaction_frame_body(const dm_skeleton *skeleton, int body, dm_reaction_frame frame);

#endif

/* Muscle forces and joint reactions over a whole trial. */
#ifndef DM_FITTING_MUSCLES_TRIAL_H
#define DM_FITTING_MUSCLES_TRIAL_H

#include "fitting/loads/analysis.h"
#include "fitting/muscles/reactions.h"
#include "fitting/muscles/recruitment.h"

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
    dm_applied *reactions;        /* [][body_count - 1] */
} dm_muscle_trial;

dm_status dm_muscle_trial_solve(dm_muscle_trial *trial, const dm_skeleton *skeleton,
                                const dm_musculature *musculature, const dm_analysis *analysis,
                                dm_muscle_options options, dm_arena *arena, dm_error *error);

#endif

/* What a movement alone says of the ground: the load that it needs, and which feet are down. */
#ifndef DM_FITTING_LOADS_STANCE_H
#define DM_FITTING_LOADS_STANCE_H

#include "core/skeleton/trajectory.h"
#include "fitting/loads/feet.h"

typedef struct {
    dm_vec3 points[DM_SOLE_POINTS], velocities[DM_SOLE_POINTS];
    int lowest;
    double contact; /* from 0 for a foot that swings to 1 for one that stands */
} dm_sole;

typedef struct {
    dm_wrench need; /* of the whole body */
    dm_vec3 mass_centre, root_velocity;
    dm_vec3 hips; /* midway between the legs' first joints */
    dm_sole soles[DM_MOST_FEET];
} dm_stance_frame;

typedef struct {
    dm_feet feet;
    int frame_count;
    const double *times;
    double weight; /* newtons */
    double leg;    /* its length, in metres */
    dm_vec3 belt;  /* the velocity of what the feet stand on */
    dm_stance_frame *frames;
} dm_stance;

/* The skeleton has a foot. */
dm_status dm_stance_create(dm_stance *stance, const dm_skeleton *skeleton,
                           const dm_trajectory *movement, dm_arena *arena, dm_error *error);

static inline dm_vec3 dm_sole_bottom(const dm_sole *sole) {
    return sole->points[sole->lowest];
}

/* 1 at zero, a half where `value` reaches `scale`, and soon nothing. */
static inline double dm_fade(double value, double scale) {
    double square = value * value / (scale * scale);
    return 1 / (1 + square * square);
}

#endif

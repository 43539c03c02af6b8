/* Which part of a person a body is, by the names that OpenSim's gait and full-body models share. */
#ifndef DM_FITTING_SCALING_SEGMENTS_H
#define DM_FITTING_SCALING_SEGMENTS_H

#include "core/skeleton/skeleton.h"

typedef enum {
    DM_OTHER_SEGMENT,
    DM_PELVIS,
    DM_TRUNK,
    DM_THIGH,
    DM_SHANK,
    DM_FOOT,
    DM_UPPER_ARM,
    DM_FOREARM,
    DM_HAND,
    DM_SEGMENT_COUNT
} dm_segment;

dm_segment dm_segment_of(const dm_body *body);

/* True if the names differ only by an r and an l that stand alone at one end, as in femur_r. */
bool dm_are_twins(const dm_body *right, const dm_body *left);

#endif

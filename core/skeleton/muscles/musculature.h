/* What moves a skeleton: its muscles, and motors on coordinates. */
#ifndef DM_CORE_SKELETON_MUSCLES_MUSCULATURE_H
#define DM_CORE_SKELETON_MUSCLES_MUSCULATURE_H

#include "core/skeleton/muscles/hill.h"
#include "core/skeleton/muscles/path.h"

typedef struct {
    const char *name;
    dm_path_line path;
    dm_hill hill;
    double least, most; /* activation */
} dm_muscle;

typedef struct {
    const char *name;
    int coordinate;
    double force;       /* or moment, at a control of one */
    double least, most; /* control */
} dm_motor;

typedef struct {
    int muscle_count, motor_count;
    dm_muscle *muscles;
    dm_motor *motors;
} dm_musculature;

#endif

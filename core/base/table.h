/* Named columns over time: joint angles, forces, moments. */
#ifndef DM_CORE_BASE_TABLE_H
#define DM_CORE_BASE_TABLE_H

#include "core/base/text.h"

typedef enum { DM_ANGLES_UNSTATED, DM_ANGLES_DEGREES, DM_ANGLES_RADIANS } dm_angle_unit;

/* Values are as a file holds them: only a model can tell which columns are angles. */
typedef struct {
    const char *path;  /* for messages */
    const char *title; /* never NULL */
    dm_names names;    /* the columns after time */
    int row_count;
    double *times;  /* [row_count], seconds */
    double *values; /* [row_count][names.count] */
    dm_angle_unit angles;
    dm_names warnings; /* what was odd about the file, each with its path */
} dm_table;

#endif

/* MOT and STO: OpenSim's and SIMM's text tables over time. */
#ifndef DM_FORMATS_OPENSIM_MOT_H
#define DM_FORMATS_OPENSIM_MOT_H

#include "core/base/table.h"

bool dm_is_mot_file(const char *path);

/* A column of vectors or quaternions becomes NAME_1, NAME_2 and so on, as in OpenSim. */
dm_status dm_mot_read(const char *path, dm_table *table, dm_arena *arena, dm_error *error);

dm_status dm_mot_write(const char *path, const dm_table *table, dm_error *error);

/* The same in parts, without the last line's end. The head does not read the times or values. */
void dm_mot_add_head(dm_buffer *out, const char *path, const dm_table *table);
void dm_mot_add_row(dm_buffer *out, double time, const double *values, int count);

#endif

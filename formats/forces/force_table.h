/* Forces as the columns of a MOT or STO file. */
#ifndef DM_FORMATS_FORCES_FORCE_TABLE_H
#define DM_FORMATS_FORCES_FORCE_TABLE_H

#include "core/base/forces.h"
#include "core/base/table.h"

/* The first of a source's three columns each, or -1. */
typedef struct {
    int force, point, torque;
} dm_force_columns;

/* The first of the three columns whose names begin with `identifier`, as OpenSim finds them; or -1.
 */
int dm_force_table_find(const dm_table *table, const char *identifier);

/* Leaves the sources for the caller to describe. */
dm_status dm_forces_from_columns(const dm_table *table, const dm_force_columns *columns, int count,
                                 dm_forces *forces, dm_arena *arena, dm_error *error);

/* Finds the sources by the columns' names. */
dm_status dm_forces_from_table(const dm_table *table, dm_forces *forces, dm_arena *arena,
                               dm_error *error);

/* With ground_force_NAME_vx to _pz and ground_torque_NAME_x to _z for each source. The table shares
 * the forces' memory. */
dm_status dm_forces_to_table(const dm_forces *forces, const char *title, dm_table *table,
                             dm_arena *arena, dm_error *error);
dm_status dm_forces_write(const char *path, const char *title, const dm_forces *forces,
                          dm_error *error);

#endif

/* C3D: the binary format of motion laboratories (c3d.org). Its plates are read in forces/. */
#ifndef DM_FORMATS_MARKERS_C3D_H
#define DM_FORMATS_MARKERS_C3D_H

#include "core/base/trial.h"

/* What a file holds beside its points. */
typedef struct {
    const char *processor; /* "Intel", "DEC" or "MIPS" */
    bool floating;         /* samples are floats, not scaled integers */
    int analog_channels, force_plates;
} dm_c3d_facts;

/* `unit` is metres in the file's unit of length, or zero to believe the file. `facts` may be NULL.
 */
dm_status dm_c3d_read(const char *path, double unit, dm_trial *trial, dm_c3d_facts *facts,
                      dm_arena *arena, dm_error *error);

/* Intel floats. The format has one even clock that starts at zero, so frames that the trial skips
 * are written as hidden, and its start is rounded to a frame. */
dm_status dm_c3d_write(const char *path, const dm_trial *trial, double unit, dm_error *error);

#endif

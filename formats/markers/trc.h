/* TRC: Motion Analysis's text table of markers, as OpenSim, OpenCap and Pose2Sim use it. */
#ifndef DM_FORMATS_MARKERS_TRC_H
#define DM_FORMATS_MARKERS_TRC_H

#include "core/base/trial.h"

/* `unit` is metres in the file's unit of length, or zero to believe the file. */
dm_status dm_trc_read(const char *path, double unit, dm_trial *trial, dm_arena *arena,
                      dm_error *error);

dm_status dm_trc_write(const char *path, const dm_trial *trial, double unit, dm_error *error);

/* The same in parts, without the last line's end. The head does not read the times or positions. */
dm_status dm_trc_add_head(dm_buffer *out, const char *path, const dm_trial *trial, double unit,
                          dm_error *error);
void dm_trc_add_row(dm_buffer *out, double number, double time, const dm_vec3 *points, int count,
                    double unit);

#endif

/* An analysis's files, summary and warnings. */
#ifndef DM_FITTING_LOADS_OUTPUT_H
#define DM_FITTING_LOADS_OUTPUT_H

#include "core/base/path.h"
#include "fitting/loads/analysis.h"
#include "formats/text/json.h"

/* Writes `values`, [frame_count][names->count], with a last column `valid`. The title says if the
 * loads are estimates. */
dm_status dm_analysis_write_table(const char *path, const char *title, const dm_analysis *analysis,
                                  const dm_names *names, const double *values, dm_error *error);

/* With OpenSim's column names, which the first of these adds to `names`. */
dm_status dm_moment_names(const dm_skeleton *skeleton, dm_names *names, dm_arena *arena,
                          dm_error *error);
dm_status dm_analysis_moments_table(const dm_analysis *analysis, const dm_skeleton *skeleton,
                                    dm_table *table, dm_arena *arena, dm_error *error);
dm_status dm_analysis_write_moments(const char *path, const dm_analysis *analysis,
                                    const dm_skeleton *skeleton, dm_error *error);

/* The loads as a table at `path`, and as ExternalLoads at dm_external_loads_path. */
dm_status dm_analysis_write_forces(const char *path, const dm_analysis *analysis,
                                   const dm_skeleton *skeleton, dm_error *error);
dm_path dm_external_loads_path(const char *table);

/* A new JSON object, or NULL if memory runs out. */
json_t *dm_analysis_summary(const dm_analysis *analysis);

/* Of frames that are not valid, and of a weight that is not the model's. */
dm_status dm_analysis_warn(const dm_analysis *analysis, const dm_skeleton *skeleton,
                           dm_names *warnings, dm_arena *arena, dm_error *error);

#endif

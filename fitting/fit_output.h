/* A fit's files and its summary. */
#ifndef DM_FITTING_FIT_OUTPUT_H
#define DM_FITTING_FIT_OUTPUT_H

#include "core/base/os.h"
#include "fitting/fit.h"
#include "formats/text/json.h"

#define DM_FIT_SUMMARY "summary.json"

/* A new JSON object with one trial's figures, or NULL if memory runs out. */
json_t *dm_ik_summary(const dm_skeleton *skeleton, const dm_ik_result *result, const char *source,
                      dm_up up);

dm_status dm_fit_summarise(const dm_fit *fit, const dm_names *warnings, json_t **summary,
                           dm_arena *arena, dm_error *error);

dm_status dm_motion_write(const char *path, const dm_motion *motion, const dm_skeleton *skeleton,
                          dm_error *error);

dm_status dm_fit_write_model(const char *path, const dm_fit *fit, dm_error *error);

/* Writes model.osim, ik/TRIAL.mot and summary.json, with dynamics also id/TRIAL.sto and
 * forces/TRIAL.mot, and commits the folder. */
dm_status dm_fit_write(const dm_staging *staging, const dm_fit *fit, const json_t *summary,
                       dm_error *error);

#endif

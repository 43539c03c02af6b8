/* Results as HTML pages. Each is one file that holds its own data, scripts and styles, and the same
 * results give the same bytes. */
#ifndef DM_REPORT_REPORT_H
#define DM_REPORT_REPORT_H

#include "fitting/fit.h"
#include "formats/text/json.h"
#include "simulation/simulate.h"

/* In a folder of results; beside a file, it follows that file's name and a dot. */
#define DM_REPORT "report.html"

/* A summary is what the command prints with --json. The first three write into `folder`. */
dm_status dm_report_fit(const char *folder, const dm_fit *fit, const json_t *summary,
                        dm_error *error);
dm_status dm_report_simulation(const char *folder, const dm_simulation *simulation,
                               const json_t *summary, dm_error *error);
dm_status dm_report_corpus(const char *folder, dm_error *error);
dm_status dm_report_training(const char *path, const json_t *summary, dm_error *error);
dm_status dm_report_evaluation(const char *path, const json_t *summary, dm_error *error);

#endif

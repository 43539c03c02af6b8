/* Points in CSV and TSV: plain tables, and the exports of Vicon Nexus, Motive and Qualisys. */
#ifndef DM_FORMATS_MARKERS_CSV_H
#define DM_FORMATS_MARKERS_CSV_H

#include "core/base/trial.h"

bool dm_is_csv_file(const char *path); /* .csv or .tsv */

/* For passing over the other tables in a folder: true if it has such a name and a header of points,
 * whether or not the rest can be read. */
bool dm_csv_holds_points(const char *path);

/* `unit` is in metres and `rate` in Hz; zero believes the file. */
dm_status dm_csv_read(const char *path, double unit, double rate, dm_trial *trial, dm_arena *arena,
                      dm_error *error);

/* A plain table, with tabs if the name ends in .tsv. */
dm_status dm_csv_write(const char *path, const dm_trial *trial, double unit, dm_error *error);

#endif

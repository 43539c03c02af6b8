#include <string.h>

#include "api/handles.h"
#include "formats/opensim/mot.h"

dm_status dm_series_copy(const dm_table *table, const dm_names *warnings, dm_series **series,
                         dm_error *error) {
    DM_SCRATCH(arena);
    size_t rows = (size_t)table->row_count, values = rows * (size_t)table->names.count;
    dm_table copy = {.row_count = table->row_count, .angles = table->angles};
    DM_TRY(dm_format(&copy.path, &arena, error, "%s", table->path ? table->path : "series"));
    DM_TRY(dm_format(&copy.title, &arena, error, "%s", table->title ? table->title : ""));
    DM_TRY(dm_names_append(&copy.names, &table->names, &arena, error));
    DM_TRY(dm_names_append(&copy.warnings, warnings, &arena, error));
    DM_ALLOC(copy.times, rows, &arena, error);
    DM_ALLOC(copy.values, values, &arena, error);
    if (rows > 0)
        memcpy(copy.times, table->times, rows * sizeof *copy.times);
    if (values > 0)
        memcpy(copy.values, table->values, values * sizeof *copy.values);
    DM_ALLOC(*series, 1, &arena, error);
    (*series)->table = copy;
    dm_arena_adopt(&(*series)->arena, &arena);
    return DM_OK;
}

dm_status dm_series_read(const char *path, dm_series **series, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_table table;
    *series = NULL;
    DM_TRY(dm_mot_read(path, &table, &scratch, error));
    return dm_series_copy(&table, &table.warnings, series, error);
}

dm_status dm_series_write(const dm_series *series, const char *path, dm_error *error) {
    if (!dm_is_mot_file(path))
        return DM_BAD_ARGUMENT(
            error, "%s: a series is written as .mot or .sto; use one of those extensions", path);
    return dm_mot_write(path, &series->table, error);
}

dm_status dm_series_create(const char *const *names, int column_count, const double *values,
                           const double *times, int row_count, int in_degrees, dm_series **series,
                           dm_error *error) {
    *series = NULL;
    if (column_count < 1 || row_count < 1)
        return DM_BAD_ARGUMENT(error, "dm_series_create: the counts must be above zero");
    DM_TRY(dm_times_check("dm_series_create", times, row_count, error));
    dm_table table = {.names = {(const char **)names, column_count},
                      .row_count = row_count,
                      .times = (double *)times,
                      .values = (double *)values,
                      .angles = in_degrees < 0 ? DM_ANGLES_UNSTATED
                                : in_degrees   ? DM_ANGLES_DEGREES
                                               : DM_ANGLES_RADIANS};
    return dm_series_copy(&table, &(dm_names){0}, series, error);
}

void dm_series_free(dm_series *series) {
    dm_handle_free(series);
}

int dm_series_count(const dm_series *series) {
    return series->table.names.count;
}

int dm_series_row_count(const dm_series *series) {
    return series->table.row_count;
}

const char *dm_series_name(const dm_series *series, int index) {
    return dm_name_at(&series->table.names, index);
}

const double *dm_series_times(const dm_series *series) {
    return series->table.times;
}

const double *dm_series_values(const dm_series *series) {
    return series->table.values;
}

int dm_series_in_degrees(const dm_series *series) {
    return series->table.angles == DM_ANGLES_UNSTATED ? -1
                                                      : series->table.angles == DM_ANGLES_DEGREES;
}

const char *dm_series_warning(const dm_series *series, int index) {
    return dm_name_at(&series->table.warnings, index);
}

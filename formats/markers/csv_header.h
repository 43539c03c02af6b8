/* What the header of a table of points says of its columns, in each maker's layout. */
#ifndef DM_FORMATS_MARKERS_CSV_HEADER_H
#define DM_FORMATS_MARKERS_CSV_HEADER_H

#include "core/base/trial.h"
#include "formats/text/lines.h"

typedef struct {
    int columns[3];  /* of x, y and z; -1 if absent */
    double units[3]; /* metres in each one's unit; zero if unstated */
} dm_csv_point;

/* Start it at {0}, and open its lines. */
typedef struct {
    dm_lines lines; /* its arena holds all of this */
    dm_source_format format;
    bool has_points; /* set even if the header then turns out to be faulty */
    char delimiter;
    int line, width; /* the number of the line that names the columns, and its cells */

    dm_names names;
    dm_csv_point *points;          /* [names.count] */
    int time_column, frame_column; /* -1 if absent */
    double time_unit;              /* seconds */
    double rate, stated_frames;    /* zero if unstated */
    double unit;                   /* metres, for the points that state none; or zero */

    bool at_row; /* the lines stand on the first row of values, which is not yet split */
} dm_csv_header;

/* With `unit_given`, a unit that is not a length is no fault. */
dm_status dm_csv_header_read(dm_csv_header *header, bool unit_given, dm_error *error);

/* A column's title, as in "RKnee_x (mm)". */
typedef struct {
    const char *name; /* `name_length` bytes, none for a bare "X" */
    int name_length;
    int axis; /* 0 to 2, or -1 */
    char unit[16];
} dm_csv_title;

dm_csv_title dm_csv_title_parse(const char *cell);

#endif

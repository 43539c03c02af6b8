/* Marker files of any supported format, told apart by extension. */
#ifndef DM_FORMATS_MARKERS_MARKER_FILE_H
#define DM_FORMATS_MARKERS_MARKER_FILE_H

#include "formats/animation/animation_file.h"
#include "formats/markers/c3d.h"
#include "formats/markers/csv.h"

/* Start it at {0}. */
typedef struct {
    double unit;         /* metres in the file's unit of length; zero believes the file */
    const char *subject; /* keep only the labels with this prefix; NULL keeps all */
    double rate;         /* Hz; zero believes the file */
    dm_names aliases;    /* pairs of a label and what it is read as */
    bool markers_only;   /* leave a model's outputs out */
} dm_read_options;

bool dm_is_marker_file(const char *path);   /* .trc or .c3d, which can hold nothing else */
bool dm_may_hold_markers(const char *path); /* those, .csv and .tsv */
bool dm_is_c3d_file(const char *path);

/* Also reads an animation, with its joints as the markers. `facts` may be NULL, and is filled only
 * for a C3D file. */
dm_status dm_marker_file_read(const char *path, const dm_read_options *options, dm_trial *trial,
                              dm_c3d_facts *facts, dm_arena *arena, dm_error *error);

/* A `unit` of zero gives the format's usual one: millimetres for C3D, and otherwise metres. */
dm_status dm_marker_file_write(const char *path, const dm_trial *trial, double unit,
                               dm_error *error);

#endif

/* The lines in which frames of points and plates are streamed; docs/tracking.md describes them. */
#ifndef DM_FORMATS_MARKERS_FRAME_LINES_H
#define DM_FORMATS_MARKERS_FRAME_LINES_H

#include "core/base/forces.h"

enum { DM_LONGEST_FRAME_LINE = 1 << 18, DM_MOST_LINE_POINTS = 4096 };

/* Start it at {.path = ...}, and keep it in one arena. */
typedef struct {
    const char *path; /* for messages */
    dm_names names;
    int plate_count;
    double rate; /* Hz; zero unless it is stated */

    double number; /* of the last line */
    bool has_frames, after_return;
    char *line; /* what has come of the next one */
    size_t length;

    /* Of the last frame. */
    double time, *values;
    dm_applied *plates;
    dm_vec3 *points;
    int count;
} dm_frame_lines;

typedef enum {
    DM_LINE_NONE, /* it is not whole yet, or is a comment or a setting */
    DM_LINE_FRAME,
    DM_LINE_MALFORMED /* `error` says why, though the status is DM_OK */
} dm_line_kind;

/* Takes `*bytes` up to the end of a line, or to `end`, and moves it on. It fails only on a wrong
 * setting before the first frame, and allocates nothing after that. */
dm_status dm_frame_lines_take(dm_frame_lines *lines, const char **bytes, const char *end,
                              dm_line_kind *kind, dm_arena *arena, dm_error *error);

#endif

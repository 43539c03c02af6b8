/* Any skeleton as a stick figure: its joints, the far ends of its last bodies, and bones between.
 */
#ifndef DM_REPORT_FIGURE_H
#define DM_REPORT_FIGURE_H

#include "core/skeleton/skeleton.h"
#include "formats/text/json.h"

typedef struct {
    dm_marker *points; /* only their bodies and locations are set; the first is the root's joint */
    int count;
    json_t *bones; /* [from, to, side] for each, where the side is "r", "l", "" or "head" */
} dm_stick_figure;

dm_status dm_stick_figure_create(const dm_skeleton *skeleton, dm_stick_figure *figure,
                                 dm_arena *arena, dm_error *error);

#endif

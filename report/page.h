/* The frame of every page. Its scripts, in assets/, put all names into it as text. */
#ifndef DM_REPORT_PAGE_H
#define DM_REPORT_PAGE_H

#include "formats/text/json.h"

/* `kind` names the script in assets/pages/ that lays out `data`. */
dm_status dm_page_write(const char *path, const char *kind, const json_t *data, dm_error *error);

/* The same into a buffer. A page that `is_served` may ask its own server for more. */
dm_status dm_page_make(dm_buffer *out, const char *kind, const json_t *data, bool is_served,
                       dm_error *error);

#endif

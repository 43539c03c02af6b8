/* The frame of every page. Its scripts, in assets/, put all names into it as text. */
#ifndef DM_REPORT_PAGE_H
#define DM_REPORT_PAGE_H

#include "formats/text/json.h"

/* `kind` names the script in assets/pages/ that lays out `data`. */
dm_status dm_page_write(const char *path, const char *kind, const json_t *data, dm_error *error);

#endif

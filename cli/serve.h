/* The live view's web server. It listens on this machine's loopback alone, and changes nothing. */
#ifndef DM_CLI_SERVE_H
#define DM_CLI_SERVE_H

#include "report/view.h"

/* Fails, as a wrong call, in a build without it. */
dm_status cli_serve_check(dm_error *error);

/* Serves until the arena is freed. A `*port` of zero is set to a free one. */
dm_status cli_serve(dm_live_view *view, int *port, dm_arena *arena, dm_error *error);

#endif

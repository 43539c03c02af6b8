/* One run of the tracker: its frames go to standard output, to files and to the view. */
#ifndef DM_CLI_SESSION_H
#define DM_CLI_SESSION_H

#include "cli/command.h"
#include "core/base/os.h"
#include "live/record.h"
#include "live/tally.h"
#include "report/view.h"

#define CLI_TRACK_SUMMARY "track.json"

typedef struct {
    /* The caller sets these. */
    cli_call *call;
    dm_live_setup setup;
    const char *path, *name; /* of the input, and for the files */
    const char *enhancer;    /* or NULL for the usual one, if the points need any */
    bool prints, serves;
    int port;
    dm_names warnings, files;
    dm_staging staging;

    dm_live live;
    dm_recorder recorder;
    dm_tally tally;
    dm_live_view view;
    dm_buffer line;
    double overdue; /* frames that were done after the next was due */
} cli_session;

dm_status cli_session_begin(cli_session *session, bool are_keypoints, dm_error *error);
dm_status cli_session_step(cli_session *session, double time, const dm_vec3 *points, int count,
                           const dm_applied *plates, dm_error *error);

/* Sets the call's summary, and finishes the files. */
dm_status cli_session_finish(cli_session *session, dm_error *error);

#endif

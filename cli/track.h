/* Where `track` takes its frames from. */
#ifndef DM_CLI_TRACK_H
#define DM_CLI_TRACK_H

#include "cli/session.h"
#include "live/replay.h"

typedef struct {
    const char *ik_setup;
    dm_replay_options replay;
    bool is_realtime, is_offline;
} cli_track_settings;

/* Each sets the call's summary, and writes the other files into the session's staging. */
dm_status cli_track_file(cli_session *s, const cli_track_settings *wanted, dm_error *error);
dm_status cli_track_stream(cli_session *s, const cli_track_settings *wanted, dm_error *error);

#endif

#include "cli/console.h"
#include "cli/track.h"
#include "core/base/process.h"
#include "formats/markers/frame_lines.h"

static dm_status take_frame(cli_session *s, const cli_track_settings *wanted,
                            const dm_frame_lines *lines, dm_error *error) {
    dm_mat3 turn = dm_rotation_to_y_up(
        wanted->replay.up.rule == DM_UP_GIVEN ? wanted->replay.up.given : DM_UP_Y);
    double unit = wanted->replay.read.unit > 0 ? wanted->replay.read.unit : 1;
    if (!s->recorder.live) {
        bool are_keypoints = s->enhancer != NULL;
        s->setup.names = lines->names;
        s->setup.plate_count = lines->plate_count;
        s->setup.rate = wanted->replay.read.rate > 0 ? wanted->replay.read.rate : lines->rate;
        if (!are_keypoints)
            DM_TRY(dm_live_needs_enhancer(s->setup.skeleton, &lines->names, &are_keypoints, error));
        double malformed = s->live.clock.malformed;
        DM_TRY(cli_session_begin(s, are_keypoints, error));
        s->live.clock.malformed = malformed;
    }
    for (int i = 0; i < lines->count; i++)
        lines->points[i] = dm_times(unit, dm_rotate(&turn, lines->points[i]));
    for (dm_applied *p = lines->plates; p < lines->plates + lines->plate_count; p++)
        *p = (dm_applied){dm_rotate(&turn, p->force), dm_times(unit, dm_rotate(&turn, p->point)),
                          dm_rotate(&turn, p->torque)};
    return cli_session_step(s, lines->time, lines->points, lines->count, lines->plates, error);
}

dm_status cli_track_stream(cli_session *s, const cli_track_settings *wanted, dm_error *error) {
    enum { MOST_COMPLAINTS = 5 };
    dm_frame_lines lines = {.path = s->path};
    char bytes[1 << 14];
    dm_catch_interrupts();
    for (bool is_open = true; is_open;) {
        ptrdiff_t size = dm_input_read(bytes, sizeof bytes);
        if (size < 0)
            DM_TRY(dm_names_add(&s->warnings, s->call->arena, error,
                                "%s: it could not be read to its end", s->path));
        is_open = size > 0;
        if (!is_open && !dm_is_interrupted())
            bytes[0] = '\n', size = 1; /* the last line may lack its end */
        for (const char *next = bytes; next < bytes + (size > 0 ? size : 0);) {
            dm_line_kind kind;
            DM_TRY(dm_frame_lines_take(&lines, &next, bytes + size, &kind, s->call->arena, error));
            if (kind == DM_LINE_MALFORMED && s->live.clock.malformed < MOST_COMPLAINTS)
                cli_alert("warning: %s. The line is skipped", error->message);
            if (kind == DM_LINE_MALFORMED)
                dm_live_skip(&s->live);
            if (kind == DM_LINE_FRAME)
                DM_TRY(take_frame(s, wanted, &lines, error));
        }
    }
    if (!lines.has_frames)
        return DM_BAD_INPUT(
            error, "%s: no frame came; send lines of a time and each point's x, y and z", s->path);
    return cli_session_finish(s, error);
}

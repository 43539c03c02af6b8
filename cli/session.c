#include "cli/session.h"

#include "cli/console.h"
#include "cli/serve.h"
#include "core/base/process.h"
#include "formats/opensim/osim.h"

static dm_status load_enhancer(cli_session *s, dm_error *error) {
    dm_enhancer *enhancer;
    const dm_kernels *kernels;
    if (s->setup.person.height == 0)
        return DM_BAD_ARGUMENT(
            error, "%s: keypoints go through an enhancer, which needs the subject's --height",
            s->path);
    DM_ALLOC(enhancer, 1, s->call->arena, error);
    DM_TRY(dm_enhancer_load(s->enhancer ? s->enhancer : DM_LIVE_ENHANCER, enhancer, s->call->arena,
                            error));
    DM_TRY(dm_kernels_choose(NULL, &kernels, error));
    s->setup.enhancer = enhancer;
    return dm_enhancer_prepare(enhancer, kernels, s->call->arena, error);
}

/* Muscles are read only if they are needed, as some that we refuse may be in a usable model. */
static dm_status read_muscles(cli_session *s, dm_error *error) {
    dm_arena *arena = s->call->arena;
    dm_musculature *musculature;
    dm_names warnings = {0};
    DM_ALLOC(musculature, 1, arena, error);
    if (s->setup.plate_count > 0)
        DM_TRY(dm_osim_read_for_loads(s->call->inputs.items[0], &(dm_skeleton){0}, musculature,
                                      &warnings, arena, error));
    for (int i = 0; i < warnings.count; i++)
        if (dm_names_find(&s->warnings, warnings.items[i]) < 0)
            DM_TRY(dm_names_add(&s->warnings, arena, error, "%s", warnings.items[i]));
    s->setup.musculature = musculature;
    return DM_OK;
}

/* If the reader goes away, the files are still wanted. */
static dm_status print_line(cli_session *s, dm_error *error) {
    if (s->line.failed)
        return DM_NO_MEMORY(error);
    s->prints =
        fwrite(s->line.bytes, 1, s->line.size, stdout) == s->line.size && fflush(stdout) == 0;
    s->line.size = 0;
    clearerr(stdout);
    return s->prints ? DM_OK
                     : dm_names_add(&s->warnings, s->call->arena, error,
                                    "standard output was closed or full after %.0f frames; the "
                                    "files have them all",
                                    s->tally.frames);
}

dm_status cli_session_begin(cli_session *session, bool are_keypoints, dm_error *error) {
    cli_session *s = session;
    dm_arena *arena = s->call->arena;
    s->line.arena = arena;
    s->setup.person.mass = dm_skeleton_mass(s->setup.skeleton);
    DM_TRY(read_muscles(s, error));
    if (are_keypoints)
        DM_TRY(load_enhancer(s, error));
    DM_TRY(dm_live_create(&s->live, &s->setup, arena, error));
    DM_TRY(dm_recorder_begin(&s->recorder, &s->live, s->staging.path, s->name, arena, error));
    if (s->serves) {
        DM_TRY(dm_live_view_create(&s->view, &s->live, s->name, arena, error));
        DM_TRY(cli_serve(&s->view, &s->port, arena, error));
        cli_alert("To watch, open http://127.0.0.1:%d/", s->port);
    }
    dm_live_add_titles(&s->line, &s->live);
    return s->prints ? print_line(s, error) : DM_OK;
}

dm_status cli_session_step(cli_session *session, double time, const dm_vec3 *points, int count,
                           const dm_applied *plates, dm_error *error) {
    cli_session *s = session;
    double start = dm_seconds();
    if (dm_live_step(&s->live, time, points, count, plates) == DM_TRACKER_SKIPPED)
        return DM_OK;
    dm_tally_add(&s->tally, &s->live, dm_seconds() - start);
    if (s->prints) {
        dm_live_add_line(&s->line, &s->live);
        DM_TRY(print_line(s, error));
    }
    if (s->serves)
        dm_live_view_publish(&s->view);
    return dm_recorder_add(&s->recorder, error);
}

dm_status cli_session_finish(cli_session *session, dm_error *error) {
    cli_session *s = session;
    cli_call *call = s->call;
    DM_TRY(dm_tally_summarise(&s->tally, &s->live, s->path, &call->summary, &s->warnings,
                              call->arena, error));
    DM_TRY(dm_json_set(call->summary, "overdue", json_integer((json_int_t)s->overdue), error));
    if (s->setup.enhancer)
        DM_TRY(
            dm_json_set(call->summary, "enhancer", dm_json_string(s->setup.enhancer->name), error));
    if (dm_is_interrupted())
        DM_TRY(dm_names_add(&s->warnings, call->arena, error,
                            "%s: stopped at %g s; the files hold the frames up to there", s->path,
                            s->live.clock.time));
    return dm_recorder_finish(&s->recorder, error);
}

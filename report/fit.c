#include "report/page.h"
#include "report/playback.h"
#include "report/report.h"

/* What the summary does not list: the stretches with too few markers to be solved. */
static dm_status add_unsolved(const dm_ik_result *result, json_t *trial, dm_error *error) {
    const dm_motion *motion = &result->motion;
    json_t *list = json_array();
    DM_TRY(dm_json_set(trial, "unsolved", list, error));
    for (int first = 0, end; first < motion->frame_count; first = end) {
        bool unsolved = isnan(result->frame_errors[first]);
        for (end = first + 1;
             end < motion->frame_count && !isnan(result->frame_errors[end]) == !unsolved;)
            end++;
        if (unsolved)
            DM_TRY(dm_json_append(list,
                                  json_pack("{so so}", "start_s",
                                            dm_json_number(motion->times[first], 4), "end_s",
                                            dm_json_number(motion->times[end - 1], 4)),
                                  error));
    }
    return DM_OK;
}

dm_status dm_report_fit(const char *folder, const dm_fit *fit, const json_t *summary,
                        dm_error *error) {
    DM_SCRATCH(scratch);
    json_t *data, *trials = json_array();
    double frames = 0;
    DM_TRY(dm_json_keep(json_pack("{sO so}", "summary", summary, "trials", trials), &data, &scratch,
                        error));
    for (int i = 0; i < fit->recordings->count; i++)
        frames += fit->results[i].motion.frame_count;
    for (int i = 0; i < fit->recordings->count; i++) {
        const dm_ik_result *result = &fit->results[i];
        bool has_loads = fit->analyses && fit->analyses[i].moments;
        dm_playback playback = {
            fit->recordings->names.items[i], &fit->skeleton, &result->motion,
            &fit->observations[i],           result,         has_loads ? &fit->analyses[i] : NULL};
        DM_TRY(dm_playback_add(&playback, frames, trials, error));
        DM_TRY(add_unsolved(result, json_array_get(trials, (size_t)i), error));
    }
    return dm_page_write(dm_path_join(folder, DM_REPORT).text, "fit", data, error);
}

#include "report/page.h"
#include "report/playback.h"
#include "report/report.h"
#include "simulation/output.h"

dm_status dm_report_simulation(const char *folder, const dm_simulation *simulation,
                               const json_t *summary, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_simulation *s = simulation;
    const dm_analysis *estimate = &s->reference.estimate;
    json_t *data, *trials = json_array();
    dm_names efforts = {0};
    int nodes = s->problem.nodes;
    DM_TRY(dm_json_keep(json_pack("{sO so}", "summary", summary, "trials", trials), &data, &scratch,
                        error));
    DM_TRY(dm_simulation_effort_names(s, &efforts, &scratch, error));
    DM_TRY(dm_playback_add(&(dm_playback){.name = "Simulated",
                                          .skeleton = s->input.skeleton,
                                          .motion = &s->analysis.movement.motion,
                                          .analysis = &s->analysis},
                           nodes, trials, error));
    DM_TRY(
        dm_playback_add_plots(trials, "Activations", &efforts, "0 to 1", s->efforts, nodes, error));
    DM_TRY(dm_playback_add(&(dm_playback){.name = "Tracked, with estimated loads",
                                          .skeleton = s->input.skeleton,
                                          .motion = &estimate->movement.motion,
                                          .analysis = estimate},
                           nodes, trials, error));
    return dm_page_write(dm_path_join(folder, DM_REPORT).text, "simulation", data, error);
}

#include "cli/console.h"
#include "cli/loads.h"
#include "core/base/os.h"
#include "core/base/process.h"
#include "formats/opensim/osim.h"
#include "report/report.h"
#include "simulation/output.h"

static dm_status write_results(cli_call *call, const dm_simulation *simulation,
                               const dm_staging *staging, dm_names *warnings, bool has_report,
                               dm_error *error) {
    DM_TRY(dm_simulation_summarise(simulation, &call->summary, warnings, call->arena, error));
    DM_TRY(dm_json_set(call->summary, "warnings", dm_json_names(warnings), error));
    DM_TRY(dm_simulation_write(staging->path, simulation, error));
    if (has_report)
        DM_TRY(dm_report_simulation(staging->path, simulation, call->summary, error));
    DM_TRY(dm_json_write(dm_path_join(staging->path, DM_SIMULATION_SUMMARY).text, call->summary,
                         error));
    DM_TRY(dm_staging_commit(staging, DM_SIMULATION_SUMMARY, &call->inputs, error));
    cli_warn("warning", json_object_get(call->summary, "warnings"), NULL);
    call->summarises_failure = true;
    if (simulation->outcome.failure)
        return DM_BAD_INPUT(error,
                            "%s: the simulation has not converged after %d iterations, as %s. Its "
                            "last iterate is in %s, marked as such. Check the motion and its "
                            "--start and --end, or allow more --iterations",
                            call->inputs.items[1], simulation->outcome.iterations,
                            simulation->outcome.failure, call->output);
    cli_say("%s: converged in %d iterations; the motion, forces, moments and activations at %d "
            "mesh points",
            call->output, simulation->outcome.iterations, simulation->problem.nodes);
    if (has_report)
        cli_say("To see it, open %s", dm_path_join(call->output, DM_REPORT).text);
    return DM_OK;
}

static dm_status run(cli_call *call, dm_error *error) {
    dm_simulation_input input = {.range = {-INFINITY, INFINITY}};
    dm_solver_options solving = {.most_iterations = 500, .must_stop = dm_is_interrupted};
    const char *preset_name = "walking";
    bool no_report = false;
    const cli_option options[] = {
        {"--preset", "NAME", CLI_TEXT, &preset_name,
         "walking, running, squat, sit-to-stand, drop-jump, or a .yaml file (walking)"},
        {"--repetition", "N", CLI_COUNT, &input.repetition,
         "which squat, rise or landing to simulate (1)"},
        {"--start", "S", CLI_NUMBER, &input.range[0],
         "the first time to simulate, in place of a repetition"},
        {"--end", "S", CLI_NUMBER, &input.range[1], "the last time to simulate"},
        {"--iterations", "N", CLI_COUNT, &solving.most_iterations,
         "the most that the solver may take (500)"},
        CLI_REPORT_OPTION(no_report),
        {0}};
    CLI_PARSE(call, options, error);
    DM_TRY(dm_solver_check(error));
    if (input.repetition > 0 && (isfinite(input.range[0]) || isfinite(input.range[1])))
        return DM_BAD_ARGUMENT(
            error, "--repetition chooses the times itself; leave it or --start and --end out");
    dm_arena *arena = call->arena;
    cli_loads read = {0};
    dm_musculature musculature;
    dm_motion motion;
    dm_preset preset;
    dm_simulation simulation;
    dm_staging staging;
    input = (dm_simulation_input){&read.skeleton,
                                  &musculature,
                                  &motion,
                                  call->inputs.items[0],
                                  call->inputs.items[1],
                                  &preset,
                                  {input.range[0], input.range[1]},
                                  input.repetition > 0 ? input.repetition : 1};
    solving.progress = call->progress;
    DM_TRY(dm_preset_read(preset_name, &preset, arena, error));
    DM_TRY(dm_osim_read_for_loads(input.model_path, &read.skeleton, &musculature, &read.warnings,
                                  arena, error));
    DM_TRY(cli_read_motion(input.motion_path, &read, &motion, arena, error));
    DM_TRY(dm_staging_begin(&staging, call->output, arena, error));
    DM_TRY(dm_simulation_prepare(&simulation, &input, &read.warnings, arena, error));
    if (preset.repetitions != DM_WHOLE_MOTION && !isfinite(input.range[0]) &&
        !isfinite(input.range[1]))
        cli_say("Repetition %d of %d is from %g to %g s.", input.repetition,
                simulation.repetitions.count, simulation.range[0], simulation.range[1]);
    dm_catch_interrupts();
    DM_TRY(dm_simulation_solve(&simulation, &solving, arena, error));
    return write_results(call, &simulation, &staging, &read.warnings, !no_report, error);
}

const cli_command cli_simulate = {"simulate",
                                  "MODEL MOTION -o DIR",
                                  "Find the excitations, ground forces and moments of a "
                                  "muscle-driven motion that tracks this one",
                                  "scaled.osim squats.mot --preset squat -o squat",
                                  2,
                                  2,
                                  CLI_NEEDS_OUTPUT,
                                  run};

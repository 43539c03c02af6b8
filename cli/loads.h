/* What `id`, `muscles` and `simulate` share: a model, a motion and its forces. */
#ifndef DM_CLI_LOADS_H
#define DM_CLI_LOADS_H

#include "cli/command.h"
#include "fitting/loads/output.h"

typedef struct {
    const char *forces;
    double cutoff, force_cutoff, unit, range[2];
    dm_up_choice up;
    bool folds_couplings;
} cli_load_settings;

#define CLI_LOAD_DEFAULTS                                                                          \
    {                                                                                              \
        .cutoff = NAN, .range = { -INFINITY, INFINITY }                                            \
    }

// clang-format off
#define CLI_LOAD_OPTIONS(settings) \
    {"--forces", "FILE", CLI_TEXT, &(settings).forces, "a .mot, .c3d or ExternalLoads .xml; or none (default: estimate them)"}, \
    {"--filter", "HZ", CLI_NUMBER, &(settings).cutoff, "low-pass the motion, without lag; 0 for none (6; 10 to estimate jumps and runs)"}, \
    CLI_FORCE_FILTER_OPTION((settings).force_cutoff), \
    {"--start", "S", CLI_NUMBER, &(settings).range[0], "the first time to solve"}, \
    {"--end", "S", CLI_NUMBER, &(settings).range[1], "the last time to solve"}, \
    {"--up", "AXIS", CLI_UP, &(settings).up, "the forces' up axis (y; for a .c3d, that which they push along)"}, \
    {"--units", "UNIT", CLI_UNIT, &(settings).unit, "the unit of the forces' points, if not the file's: m, cm or mm"}
// clang-format on

typedef struct {
    dm_skeleton skeleton;
    dm_analysis analysis;
    dm_names warnings;
    dm_names files; /* that were read */
} cli_loads;

/* On `loads->skeleton`. */
dm_status cli_read_motion(const char *path, cli_loads *loads, dm_motion *motion, dm_arena *arena,
                          dm_error *error);

/* Solves the call's motion on `loads->skeleton`, and starts the call's summary. */
dm_status cli_loads_solve(cli_call *call, const cli_load_settings *settings, cli_loads *loads,
                          dm_error *error);

#endif

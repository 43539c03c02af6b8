#include "cli/command.h"
#include "cli/console.h"
#include "core/base/os.h"
#include "formats/forces/c3d_plates.h"
#include "formats/forces/force_table.h"
#include "formats/opensim/mot.h"
#include "formats/opensim/osim.h"

typedef struct {
    const char *input, *output, *marker_set;
    dm_read_options read;
    dm_up_choice up;
    double output_unit;
    dm_names warnings;
} conversion;

static dm_status convert_markers(conversion *c, dm_arena *arena, dm_error *error) {
    dm_trial trial;
    dm_c3d_facts facts = {0};
    dm_mat3 rotation = dm_rotation_to_y_up(c->up.given);
    DM_TRY(dm_marker_file_read(c->input, &c->read, &trial, &facts, arena, error));
    if (trial.names.count == 0)
        return DM_BAD_INPUT(
            error, "%s: the file holds no points to convert; `densemark info` says what it holds",
            c->input);
    c->warnings = trial.warnings;
    if (facts.analog_channels > 0)
        DM_TRY(dm_names_add(&c->warnings, arena, error,
                            "%s: only the points are converted, not its %d analog channels; "
                            "convert to .mot for its plates",
                            c->input, facts.analog_channels));
    if (trial.model_outputs.count > 0 && !c->read.markers_only)
        DM_TRY(dm_names_add(&c->warnings, arena, error,
                            "%s: these are a model's outputs, but are converted as lengths, like "
                            "the markers; pass --markers-only to leave them out: %s",
                            c->input, dm_names_list(&trial.model_outputs).text));
    dm_trial_rotate(&trial, &rotation);
    return dm_marker_file_write(c->output, &trial, c->output_unit, error);
}

static dm_status convert_plates(conversion *c, dm_arena *arena, dm_error *error) {
    dm_forces forces;
    dm_mat3 rotation = dm_rotation_to_y_up(c->up.given);
    if (c->read.rate > 0 || c->read.subject || c->output_unit > 0)
        return DM_BAD_ARGUMENT(error,
                               "--rate, --subject and --to-units are for markers, not for plates");
    DM_TRY(dm_c3d_read_plates(c->input, c->read.unit, &forces, arena, error));
    if (forces.source_count == 0)
        return DM_BAD_INPUT(error, "%s: the file holds no force plates; convert its points to .trc",
                            c->input);
    c->warnings = forces.warnings;
    dm_forces_rotate(&forces, &rotation);
    return dm_forces_write(c->output, "Force plates", &forces, error);
}

static dm_status convert_table(conversion *c, dm_arena *arena, dm_error *error) {
    dm_table table;
    DM_TRY(dm_mot_read(c->input, &table, arena, error));
    c->warnings = table.warnings;
    return dm_mot_write(c->output, &table, error);
}

static dm_status convert_model(conversion *c, dm_arena *arena, dm_error *error) {
    dm_skeleton model;
    if (c->marker_set)
        DM_TRY(dm_model_read(c->input, c->marker_set, &model, &c->warnings, arena, error));
    else
        DM_TRY(dm_osim_read(c->input, &model, &c->warnings, arena, error));
    return dm_osim_write_scaled(c->output, c->input, &model, error);
}

static dm_status run(cli_call *call, dm_error *error) {
    conversion c = {0};
    const cli_option options[] = {
        CLI_READ_OPTIONS(c.read),
        {"--up", "AXIS", CLI_UP, &c.up,
         "the input's up axis, which is turned to Y: x, y, z, -x, -y or -z"},
        {"--to-units", "UNIT", CLI_UNIT, &c.output_unit,
         "the output's unit (default: mm for C3D, otherwise m)"},
        {"--markers-only", "", CLI_FLAG, &c.read.markers_only,
         "leave out the angles and forces that a C3D file stores as points"},
        {"--markers", "FILE", CLI_TEXT, &c.marker_set, "a marker set to add to an .osim model"},
        {0}};
    CLI_PARSE(call, options, error);
    c.input = call->inputs.items[0];
    c.output = call->inputs.count > 1 ? call->inputs.items[1] : call->output;
    if (!c.output || (call->inputs.count > 1 && call->output))
        return DM_BAD_ARGUMENT(error, "the call is `densemark convert IN OUT`");
    DM_TRY(dm_file_check(c.input, error));
    DM_TRY(dm_file_check_not_input(c.output, &(dm_names){&c.input, 1}, error));
    bool markers = (dm_may_hold_markers(c.input) || dm_is_animation_file(c.input)) &&
                   dm_may_hold_markers(c.output);
    bool tables = dm_is_mot_file(c.input) && dm_is_mot_file(c.output);
    bool models = dm_text_ends_nocase(c.input, ".osim") && dm_text_ends_nocase(c.output, ".osim");
    bool plates = dm_is_c3d_file(c.input) && dm_is_mot_file(c.output);
    if (!markers && !plates && !tables && !models)
        return DM_BAD_ARGUMENT(
            error,
            "%s cannot become %s; convert from .c3d, .trc, .csv, .tsv, .bvh or .amc to one of the "
            "first four, from .c3d to .mot, between .mot and .sto, "
            "or from .osim to .osim",
            c.input, c.output);
    if ((!markers && !plates &&
         (c.read.unit > 0 || c.read.rate > 0 || c.read.subject || c.output_unit > 0 ||
          c.up.rule == DM_UP_GIVEN)) ||
        (!models && c.marker_set))
        return DM_BAD_ARGUMENT(error,
                               "--markers is for models, and --units, --to-units, --rate, --up and "
                               "--subject are for marker files");
    DM_TRY((markers  ? convert_markers
            : plates ? convert_plates
            : tables ? convert_table
                     : convert_model)(&c, call->arena, error));
    DM_TRY(dm_json_keep(json_pack("{so so}", "output", dm_json_string(c.output), "warnings",
                                  dm_json_names(&c.warnings)),
                        &call->summary, call->arena, error));
    cli_warn("warning", json_object_get(call->summary, "warnings"), NULL);
    return DM_OK;
}

const cli_command cli_convert = {"convert",
                                 "IN OUT",
                                 "Write a file in the format of another extension",
                                 "walk01.c3d walk01.trc --up z",
                                 1,
                                 2,
                                 CLI_OPTIONAL_OUTPUT,
                                 run};

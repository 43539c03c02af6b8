/* What every command shares: its options, its messages and its summary. */
#ifndef DM_CLI_COMMAND_H
#define DM_CLI_COMMAND_H

#include <stdint.h>
#include <stdio.h>

#include "core/base/progress.h"
#include "core/base/team.h"
#include "core/nn/kernels.h"
#include "fitting/fit.h"
#include "formats/text/json.h"
#include "synth/points.h"

typedef enum {
    CLI_END,
    CLI_FLAG,        /* bool */
    CLI_TEXT,        /* const char * */
    CLI_TEXTS,       /* dm_names; it may be given several times */
    CLI_WHOLE,       /* int, zero or more */
    CLI_COUNT,       /* int, one or more */
    CLI_NUMBER,      /* double */
    CLI_POSITIVE,    /* double, above zero */
    CLI_MILLIMETRES, /* double, kept in metres */
    CLI_UNIT,        /* double: metres in the named unit */
    CLI_SEX,         /* dm_sex */
    CLI_UP,          /* dm_up_choice */
    CLI_SEED         /* uint64_t */
} cli_kind;

typedef struct {
    const char *name; /* with its dashes */
    const char *value_name;
    cli_kind kind;
    void *target;
    const char *help;
} cli_option;

/* Options that several commands have, so that each means the same everywhere. */
// clang-format off
#define CLI_READ_OPTIONS(read) \
    {"--units", "UNIT", CLI_UNIT, &(read).unit, "the input's unit, if its header is wrong: m, cm or mm"}, \
    {"--rate", "HZ", CLI_POSITIVE, &(read).rate, "the input's rate, if its header is wrong or has none"}, \
    {"--subject", "NAME", CLI_TEXT, &(read).subject, "use only the labels that start with NAME:"}
#define CLI_PERSON_OPTIONS(person) \
    {"--height", "M", CLI_POSITIVE, &(person).height, "the subject's height, in metres"}, \
    {"--mass", "KG", CLI_POSITIVE, &(person).mass, "the subject's mass, in kilograms"}
#define CLI_SEX_OPTION(person) \
    {"--sex", "SEX", CLI_SEX, &(person).sex, "female or male, for the prior on the body's proportions"}
#define CLI_UP_OPTION(choice) \
    {"--up", "AXIS", CLI_UP, &(choice), "the input's up axis: x, y, z, -x, -y or -z"}
#define CLI_MARKERS_OPTION(path) \
    {"--markers", "FILE", CLI_TEXT, &(path), "a marker set to use: OpenSim's .xml, or a .yaml"}
#define CLI_SETUP_OPTION(path) \
    {"--setup", "FILE", CLI_TEXT, &(path), "OpenSim's IK set-up or task set, for its weights"}
#define CLI_FILTER_OPTION(cutoff) \
    {"--filter", "HZ", CLI_POSITIVE, &(cutoff), "low-pass the angles, without lag (default: none)"}
#define CLI_FORCE_FILTER_OPTION(cutoff) \
    {"--force-filter", "HZ", CLI_POSITIVE, &(cutoff), "low-pass the measured forces, without lag (default: none)"}
#define CLI_REPORT_OPTION(unwanted) \
    {"--no-report", "", CLI_FLAG, &(unwanted), "write no HTML report"}
#define CLI_MODEL_OPTION(path) \
    {"--model", "FILE", CLI_TEXT, &(path), "an unscaled .osim model in place of the built-in one"}
#define CLI_KERNELS_OPTION(name) \
    {"--kernels", "NAME", CLI_TEXT, &(name), "avx512, avx2 or portable (default: the fastest here)"}
#define CLI_ENHANCER_OPTION(kind, target) \
    {"--enhancer", "E", kind, &(target), "a trained file, OpenCap's Keras folder, or built-in-live (default: built-in)"}
#define CLI_POINT_OPTIONS(keypoints, markers) \
    {"--keypoints", "FILE", CLI_TEXT, &(keypoints), "a marker set with the inputs (OpenCap's 20 keypoints)"}, \
    {"--markers", "FILE", CLI_TEXT, &(markers), "a marker set with the outputs (OpenCap's 43 markers)"}
#define CLI_NOISE_OPTIONS(recipe) \
    {"--vertical-rotations", "N", CLI_WHOLE, &(recipe).vertical_rotations, "turns about the vertical (6)"}, \
    {"--free-rotations", "N", CLI_WHOLE, &(recipe).free_rotations, "turns to any orientation (2)"}, \
    {"--noise", "MM", CLI_MILLIMETRES, &(recipe).noise, "white noise on the keypoints (18)"}, \
    {"--bias", "MM", CLI_MILLIMETRES, &(recipe).bias, "keypoint error that stays constant (0)"}
// clang-format on

typedef enum { CLI_PLAIN, CLI_ROFF, CLI_MARKDOWN } cli_style;

typedef struct cli_call cli_call;

enum { CLI_ANY_NUMBER = 1 << 30 };

typedef struct {
    const char *name, *arguments, *purpose, *example;
    int fewest_inputs, most_inputs;
    enum { CLI_NO_OUTPUT, CLI_OPTIONAL_OUTPUT, CLI_NEEDS_OUTPUT } output;
    dm_status (*run)(cli_call *call, dm_error *error);
} cli_command;

extern const cli_command cli_info, cli_convert, cli_fill, cli_fit, cli_ik, cli_id, cli_muscles,
    cli_simulate, cli_curate, cli_synth, cli_train, cli_enhance, cli_kinematics, cli_track,
    cli_eval, cli_export, cli_bench, cli_demo;

/* One run of a command. */
struct cli_call {
    const cli_command *command;
    dm_names words; /* what follows the command's name */
    dm_arena *arena;
    const dm_progress *progress;
    const dm_team *team; /* of an MPI launch; or NULL */

    dm_names inputs;
    const char *output;
    uint64_t seed;
    int threads;
    bool json, quiet;
    cli_style help_style;
    bool helped; /* --help was printed, and the command should do nothing */

    json_t *summary;         /* set by the command */
    bool summarises_failure; /* it is printed even if the command fails */
};

/* Reads the call's words into the common fields and the `options`, which end with {0}. */
dm_status cli_parse(cli_call *call, const cli_option *options, dm_error *error);

/* Returns from the command if the call is wrong or only asked for help. */
#define CLI_PARSE(call, options, error)                                                            \
    do {                                                                                           \
        DM_TRY(cli_parse(call, options, error));                                                   \
        if ((call)->helped)                                                                        \
            return DM_OK;                                                                          \
    } while (0)

/* Turns --model into what the library takes: "built-in" is NULL, and with neither --model nor
 * --markers, a model that belongs to the recording at `path` is used. */
dm_status cli_choose_model(cli_call *call, const char *path, dm_fit_options *options,
                           dm_error *error);

/* Reads what CLI_POINT_OPTIONS name, and prints the warnings. */
dm_status cli_read_points(cli_call *call, const char *keypoints, const char *markers,
                          const dm_point_set **points, dm_error *error);

/* Print what two commands have in common. */
void cli_report_fit(const cli_call *call, bool has_page);
void cli_print_evaluation(FILE *stream, const json_t *summary);

/* Fails, as a wrong call, unless the height and mass could be a person's. */
dm_status cli_check_person(dm_person person, dm_error *error);

#endif

#include <limits.h>
#include <omp.h>
#include <string.h>

#include "cli/command.h"
#include "cli/console.h"
#include "cli/help.h"
#include "core/base/number.h"

/* Returns what the value should have been, or NULL if it is good. */
static const char *store_number(const cli_option *option, const char *text) {
    const double largest_exact = 0x1p53;
    double value = NAN;
    bool finite = dm_parse_number(text, &value) && isfinite(value),
         whole = finite && value == floor(value);
    switch (option->kind) {
    case CLI_WHOLE:
    case CLI_COUNT:
        if (!whole || value < (option->kind == CLI_COUNT) || value > INT_MAX)
            return option->kind == CLI_COUNT ? "a whole number above zero"
                                             : "a whole number, zero or more";
        *(int *)option->target = (int)value;
        return NULL;
    case CLI_SEED:
        if (!whole || value < 0 || value >= largest_exact)
            return "a whole number from 0 to 9e15";
        *(uint64_t *)option->target = (uint64_t)value;
        return NULL;
    default:
        *(double *)option->target = option->kind == CLI_MILLIMETRES ? value / 1000 : value;
        if (option->kind == CLI_POSITIVE)
            return finite && value > 0 ? NULL : "a number above zero, with a decimal point";
        return finite ? NULL : "a number, with a decimal point";
    }
}

static dm_status store(cli_call *call, const cli_option *option, const char *text,
                       dm_error *error) {
    const char *wanted = NULL;
    dm_up_choice *choice = option->target;
    switch (option->kind) {
    case CLI_TEXTS:
        return dm_names_add(option->target, call->arena, error, "%s", text);
    case CLI_TEXT:
        *(const char **)option->target = text;
        wanted = *text ? NULL : "a value";
        break;
    case CLI_UNIT:
        *(double *)option->target = dm_unit_parse(text);
        wanted = dm_unit_parse(text) > 0 ? NULL : "m, cm or mm";
        break;
    case CLI_SEX:
        *(dm_sex *)option->target = dm_sex_parse(text);
        wanted = dm_sex_parse(text) != DM_SEX_UNKNOWN ? NULL : "female or male";
        break;
    case CLI_UP:
        choice->rule = DM_UP_GIVEN;
        wanted = dm_up_parse(text, &choice->given) ? NULL : "x, y, z, -x, -y or -z";
        break;
    default:
        wanted = store_number(option, text);
    }
    return wanted ? DM_BAD_ARGUMENT(error, "%s takes %s, not \"%s\"", option->name, wanted, text)
                  : DM_OK;
}

static dm_status find_option(cli_call *call, const cli_option *const tables[2], const char *word,
                             const cli_option **found, dm_error *error) {
    const char *name;
    dm_names known = {0};
    DM_TRY(dm_format(&name, call->arena, error, "%.*s", (int)strcspn(word, "="), word));
    const char *full = dm_text_equal(name, "-o")   ? "--output"
                       : dm_text_equal(name, "-h") ? "--help"
                                                   : name;
    for (int t = 0; t < 2; t++)
        for (*found = tables[t]; (*found)->name; (*found)++) {
            if (dm_text_equal((*found)->name, full))
                return DM_OK;
            DM_TRY(dm_names_add(&known, call->arena, error, "%s", (*found)->name));
        }
    const char *meant = cli_suggest(name, &known);
    return DM_BAD_ARGUMENT(error, "%s has no option %s%s%s%s", call->command->name, name,
                           meant ? "; did you mean " : "", meant ? meant : "", meant ? "?" : "");
}

static dm_status read_words(cli_call *call, const cli_option *const tables[2], dm_error *error) {
    bool options_ended = false;
    call->inputs = (dm_names){0};
    for (int i = 0; i < call->words.count && !call->helped; i++) {
        const char *word = call->words.items[i], *equals = strchr(word, '=');
        const cli_option *option;
        if (options_ended || word[0] != '-' || word[1] == '\0') {
            DM_TRY(dm_names_add(&call->inputs, call->arena, error, "%s", word));
            continue;
        }
        options_ended = dm_text_equal(word, "--");
        if (options_ended)
            continue;
        DM_TRY(find_option(call, tables, word, &option, error));
        if (option->kind == CLI_FLAG && !equals)
            *(bool *)option->target = true;
        else if (option->kind != CLI_FLAG && (equals || i + 1 < call->words.count))
            DM_TRY(store(call, option, equals ? equals + 1 : call->words.items[++i], error));
        else
            return DM_BAD_ARGUMENT(error, "%s takes %s value", option->name, equals ? "no" : "a");
    }
    return DM_OK;
}

dm_status cli_parse(cli_call *call, const cli_option *options, dm_error *error) {
    enum { MOST_THREADS = 1024 };
    const cli_command *command = call->command;
    const cli_option common[] = {
        {"--output", "PATH", CLI_TEXT, &call->output, "where the results go"},
        {"--json", "", CLI_FLAG, &call->json, "print the summary as JSON on standard output"},
        {"--threads", "N", CLI_COUNT, &call->threads,
         "threads to use (default: one for each core)"},
        {"--seed", "N", CLI_SEED, &call->seed, "the seed of all that is random (0)"},
        {"--quiet", "", CLI_FLAG, &call->quiet, "print no progress, only warnings and errors"},
        {"--help", "", CLI_FLAG, &call->helped, "print this"},
        {0}};
    const cli_option *const tables[2] = {options, common + (command->output == CLI_NO_OUTPUT)};
    DM_TRY(read_words(call, tables, error));
    if (call->helped) {
        cli_print_help(command, tables, call->help_style);
        return DM_OK;
    }
    if (call->inputs.count < command->fewest_inputs || call->inputs.count > command->most_inputs ||
        (command->output == CLI_NEEDS_OUTPUT && !call->output))
        return DM_BAD_ARGUMENT(error, "the call is `densemark %s %s`", command->name,
                               command->arguments);
    if (call->threads > MOST_THREADS)
        return DM_BAD_ARGUMENT(error, "--threads takes at most %d", MOST_THREADS);
    if (call->threads > 0)
        omp_set_num_threads(call->threads);
    call->progress = cli_console(call->quiet || !dm_team_leads(call->team));
    return DM_OK;
}

dm_status cli_check_person(dm_person person, dm_error *error) {
    if (dm_person_check((dm_person){.height = person.height}, "--height", error) == DM_OK &&
        dm_person_check((dm_person){.mass = person.mass}, "--mass", error) == DM_OK)
        return DM_OK;
    return error->status = DM_ERROR_ARGUMENT;
}

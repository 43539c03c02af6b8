#include <stdio.h>

#include "cli/command.h"
#include "cli/console.h"
#include "cli/describe.h"

static void print_scalar(const json_t *value) {
    if (json_is_string(value))
        cli_put(json_string_value(value), stdout);
    else if (json_is_number(value))
        printf("%.10g", json_number_value(value));
    else
        fputs(json_is_null(value) ? "unknown" : json_is_true(value) ? "yes" : "no", stdout);
}

/* An indented outline, with each list of plain values on one line. */
static void print_object(json_t *object, int indent) {
    const char *key;
    json_t *value;
    json_object_foreach(object, key, value) {
        if (dm_text_equal(key, "warnings"))
            continue;
        bool nested = json_is_object(value) || json_is_object(json_array_get(value, 0));
        printf("%*s%s", indent, "", key);
        printf(json_is_array(value) ? " (%zu):" : ":", json_array_size(value));
        putchar(nested ? '\n' : ' ');
        if (json_is_object(value))
            print_object(value, indent + 2);
        else if (!json_is_array(value))
            print_scalar(value);
        for (size_t i = 0; i < json_array_size(value); i++) {
            fputs(i == 0 ? "" : nested ? "\n" : ", ", stdout);
            if (nested)
                print_object(json_array_get(value, i), indent + 2);
            else
                print_scalar(json_array_get(value, i));
        }
        fputs(nested ? "" : "\n", stdout);
    }
}

static dm_status run(cli_call *call, dm_error *error) {
    dm_read_options read = {0};
    bool verify = false;
    const cli_option options[] = {
        CLI_READ_OPTIONS(read),
        {"--verify", "", CLI_FLAG, &verify,
         "read every file of a corpus or of shards, and name the damaged ones"},
        {0}};
    CLI_PARSE(call, options, error);
    DM_TRY(cli_describe(call->inputs.items[0], &read, &call->summary, call->arena, error));
    if (verify)
        DM_TRY(cli_verify(call->inputs.items[0], call->arena, error));
    cli_warn("warning", json_object_get(call->summary, "warnings"), NULL);
    if (!call->json)
        print_object(call->summary, 0);
    return DM_OK;
}

const cli_command cli_info = {"info",
                              "FILE",
                              "Say what a file, a corpus, shards or an enhancer holds",
                              "walk01.c3d --json",
                              1,
                              1,
                              CLI_NO_OUTPUT,
                              run};

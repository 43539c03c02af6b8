#include <stdio.h>

#include "cli/command.h"
#include "train/benchmark.h"

static dm_status run(cli_call *call, dm_error *error) {
    dm_benchmark_options settings = {.seconds = 5};
    const char *key;
    json_t *value;
    const cli_option options[] = {
        {"--shards", "DIR", CLI_TEXT, &settings.shards, "time only training, on these shards"},
        {"--seconds", "S", CLI_POSITIVE, &settings.seconds, "how long training is timed for (5)"},
        {"--arch", "A", CLI_TEXT, &settings.architecture,
         "the network to train (lstm; without --shards, transformer too)"},
        {"--precision", "P", CLI_TEXT, &settings.precision,
         "fp32 or bf16 (each that the processor has)"},
        {"--enhancer", "E", CLI_TEXT, &settings.enhancer,
         "time only inference, with this enhancer"},
        CLI_KERNELS_OPTION(settings.kernels),
        {0}};
    CLI_PARSE(call, options, error);
    settings.progress = call->progress;
    DM_TRY(dm_benchmark(&settings, &call->summary, call->arena, error));
    if (call->output)
        DM_TRY(dm_json_write(call->output, call->summary, error));
    if (call->json)
        return DM_OK;
    json_object_foreach(call->summary, key, value) {
        if (json_is_string(value))
            printf("%-36s %10s\n", key, json_string_value(value));
        else
            printf("%-36s %10.0f\n", key, json_number_value(value));
    }
    return DM_OK;
}

const cli_command cli_bench = {"bench",
                               "[-o SPEEDS.json]",
                               "Measure each stage's speed on this machine",
                               "--threads 2 --json",
                               0,
                               0,
                               CLI_OPTIONAL_OUTPUT,
                               run};

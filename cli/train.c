#include "train/train.h"

#include "cli/command.h"
#include "cli/console.h"
#include "core/base/os.h"
#include "train/checkpoint.h"

static dm_status run(cli_call *call, dm_error *error) {
    dm_train_options training = {.settings = dm_train_settings_default(), .checkpoint_seconds = 30};
    dm_train_settings *settings = &training.settings;
    const char *kernels = NULL, *precision = NULL;
    const cli_option options[] = {
        {"--arch", "A", CLI_TEXT, &settings->architecture,
         "linear; or lstm, bilstm or transformer, and perhaps -residual (lstm)"},
        {"--layers", "N", CLI_COUNT, &settings->layers,
         "layers (4 for the body, 5 for the arms; 2 in a transformer)"},
        {"--units", "N", CLI_COUNT, &settings->units,
         "units in each layer and direction (128; 256 in a transformer)"},
        {"--heads", "N", CLI_COUNT, &settings->heads,
         "a transformer's heads, which share the units (4)"},
        {"--inner-units", "N", CLI_COUNT, &settings->inner_units,
         "units in its feed-forward networks (4 times --units)"},
        {"--epochs", "N", CLI_COUNT, &settings->epochs, "the most passes over the shards (8)"},
        {"--batch", "N", CLI_COUNT, &settings->batch, "windows in a step (64)"},
        {"--learning-rate", "R", CLI_POSITIVE, &settings->learning_rate,
         "at the peak of the schedule (0.002; 0.001 for a transformer)"},
        {"--warm-up", "STEPS", CLI_WHOLE, &settings->warm_up,
         "to the peak, then falling with the root of the step; 0 for a cosine (0; 4000)"},
        {"--clip", "NORM", CLI_POSITIVE, &settings->clip, "the longest gradient (0.05)"},
        {"--patience", "N", CLI_WHOLE, &settings->patience,
         "stop after N epochs without gain; 0 never stops (3)"},
        {"--resume", "", CLI_FLAG, &training.resume,
         "go on from ENHANCER.checkpoint, with its settings"},
        {"--checkpoint-every", "S", CLI_POSITIVE, &training.checkpoint_seconds,
         "seconds between checkpoints (30)"},
        CLI_KERNELS_OPTION(kernels),
        {"--precision", "P", CLI_TEXT, &precision,
         "of the products: fp32 or bf16 (auto: bf16 if the processor has it)"},
        {0}};
    CLI_PARSE(call, options, error);
    dm_path checkpoint = dm_checkpoint_path(call->output);
    if (training.resume && dm_is_file(checkpoint.text)) {
        /* The earlier run's settings become the defaults, and the call is read over them. */
        DM_TRY(dm_checkpoint_settings(checkpoint.text, settings, call->arena, error));
        call->seed = settings->seed;
        DM_TRY(cli_parse(call, options, error));
    }
    settings->seed = call->seed;
    dm_train_settings_complete(settings);
    training.progress = call->progress;
    training.team = call->team;
    DM_TRY(dm_kernels_choose_for_training(kernels, precision, &training.kernels, error));
    if (training.kernels->emulated)
        cli_say("warning: the %s kernels only emulate bf16, which is slower than fp32",
                training.kernels->name);
    DM_TRY(dm_train(call->inputs.items[0], call->output, &training, &call->summary, call->arena,
                    error));
    cli_say("%s: trained on the %s kernels in %s; its log is %s.log.csv", call->output,
            training.kernels->name, dm_precision_name(training.kernels), call->output);
    return DM_OK;
}

const cli_command cli_train = {"train",
                               "SHARDS -o ENHANCER",
                               "Train an enhancer's body and arm networks",
                               "shards -o enhancer.h5 --arch lstm",
                               1,
                               1,
                               CLI_NEEDS_OUTPUT,
                               run};

#include "train/train.h"

#include "cli/command.h"
#include "cli/console.h"
#include "core/base/os.h"
#include "report/report.h"
#include "synth/shards.h"
#include "train/checkpoint.h"

/* The defaults that suit the shards; those of the enhancer to fine-tune; or an earlier run's. */
static dm_status find_defaults(cli_call *call, dm_train_options *training, dm_error *error) {
    dm_train_settings *settings = &training->settings;
    dm_path checkpoint = dm_checkpoint_path(call->output);
    dm_shard_set set;
    dm_enhancer start;
    if (training->resume && dm_is_file(checkpoint.text)) {
        DM_TRY(dm_checkpoint_settings(checkpoint.text, settings, call->arena, error));
        call->seed = settings->seed;
        return DM_OK;
    }
    if (dm_shard_set_open(call->inputs.items[0], &set, call->arena, error) == DM_OK &&
        set.recipe.variety.count > 0) {
        const char *from = settings->from;
        *settings = dm_train_settings_for_video();
        settings->from = from;
    }
    if (!*settings->from)
        return DM_OK;
    DM_TRY(dm_enhancer_load(settings->from, &start, call->arena, error));
    const dm_network_shape *shape = &start.parts->network.shape;
    settings->architecture = dm_network_architecture(shape);
    settings->features = start.parts->body ? "body" : "plain";
    settings->layers = shape->layers;
    settings->units = shape->units;
    settings->heads = shape->heads;
    settings->inner_units = shape->inner_units;
    settings->networks = start.part_count > 1 ? 2 : 1;
    settings->warm_up = 0;
    return DM_OK;
}

static bool same_networks(const dm_train_settings *a, const dm_train_settings *b) {
    return dm_text_equal(a->architecture, b->architecture) &&
           dm_text_equal(a->features, b->features) && a->layers == b->layers &&
           a->units == b->units && a->heads == b->heads && a->inner_units == b->inner_units &&
           a->networks == b->networks;
}

static dm_status train(cli_call *call, dm_train_options *training, const char *kernels,
                       const char *precision, dm_error *error) {
    training->settings.seed = call->seed;
    dm_train_settings_complete(&training->settings);
    training->progress = call->progress;
    training->team = call->team;
    DM_TRY(dm_kernels_choose_for_training(kernels, precision, &training->kernels, error));
    if (training->kernels->emulated)
        cli_say("warning: the %s kernels only emulate bf16, which is slower than fp32",
                training->kernels->name);
    DM_TRY(dm_train(call->inputs.items[0], call->output, training, &call->summary, call->arena,
                    error));
    if (!dm_team_leads(call->team))
        return DM_OK;
    dm_path page = dm_path_suffixed(call->output, "." DM_REPORT);
    DM_TRY(dm_report_training(page.text, call->summary, error));
    cli_say("%s: trained on the %s kernels in %s; its log is %s.log.csv, and its curves are in %s",
            call->output, training->kernels->name, dm_precision_name(training->kernels),
            call->output, page.text);
    return DM_OK;
}

static dm_status run(cli_call *call, dm_error *error) {
    dm_train_options training = {.settings = dm_train_settings_default(), .checkpoint_seconds = 30};
    dm_train_settings *settings = &training.settings;
    const char *kernels = NULL, *precision = NULL;
    const cli_option options[] = {
        {"--from", "E", CLI_TEXT, &settings->from,
         "fine-tune this enhancer, at a tenth of the learning rate"},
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
        {"--features", "F", CLI_TEXT, &settings->features,
         "plain, or body: in the trunk's frame, and able to take gaps (plain)"},
        {"--networks", "N", CLI_COUNT, &settings->networks,
         "1 for all markers, or 2 with the arms apart (2)"},
        {"--lever", "SHARE", CLI_NUMBER, &settings->lever,
         "of the height, at which the loss counts a segment's turn (0)"},
        {"--rigidity", "W", CLI_NUMBER, &settings->rigidity,
         "the weight of a segment's deformation (0)"},
        {"--robust", "SHARE", CLI_NUMBER, &settings->robust,
         "of the height, beyond which an error counts by its size and not its square (0: never)"},
        {"--optimiser", "O", CLI_TEXT, &settings->optimiser, "adam or muon (adam)"},
        {"--average", "STEPS", CLI_WHOLE, &settings->average,
         "keep a running mean of the weights (0)"},
        {"--epochs", "N", CLI_COUNT, &settings->epochs, "the most passes over the shards (8)"},
        {"--batch", "N", CLI_COUNT, &settings->batch, "windows in a step (64)"},
        {"--learning-rate", "R", CLI_POSITIVE, &settings->learning_rate,
         "at the schedule's peak (0.002; 0.001 for a transformer; 0.006 with muon)"},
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
    DM_TRY(find_defaults(call, &training, error));
    dm_train_settings defaults = *settings;
    DM_TRY(cli_parse(call, options, error)); /* over those */
    if (*settings->from && !same_networks(settings, &defaults))
        return DM_BAD_ARGUMENT(
            error, "--from keeps that enhancer's networks; leave out the options that shape them");
    return train(call, &training, kernels, precision, error);
}

const cli_command cli_train = {
    "train",
    "SHARDS -o ENHANCER",
    "Train an enhancer; shards with variants change the defaults to the built-in one's",
    "shards -o enhancer.h5 --arch lstm",
    1,
    1,
    CLI_NEEDS_OUTPUT,
    run};

#include "train/train.h"

#include <string.h>

#include "core/base/number.h"
#include "core/base/os.h"
#include "train/checkpoint.h"
#include "train/least_squares.h"
#include "train/log.h"
#include "train/origin.h"
#include "train/parts.h"

typedef struct {
    const dm_train_options *options;
    const char *output;
    dm_shard_set set;
    dm_enhancer start; /* all parts, untrained or as they are to be fine-tuned */
    dm_checkpoint state;
    double started,
        saved; /* clock times: when the part would have begun, and the last checkpoint */
    dm_arena *arena;
} run;

/* The part in training: its own weights move on, while the enhancer's stay the best so far. */
typedef struct {
    dm_task task;
    dm_enhancer working;
    dm_part *best;
    dm_optimiser optimiser;
    float *averaged; /* or NULL */
} part_run;

static dm_status save_checkpoint(run *r, const part_run *p, dm_error *error) {
    r->state.position.seconds = dm_seconds() - r->started;
    r->state.position.steps = p->optimiser.steps;
    r->state.weights = p->task.part->network.parameters;
    r->state.mean = p->optimiser.mean;
    r->state.variance = p->optimiser.variance;
    r->state.averaged = p->averaged;
    if (dm_team_leads(r->options->team))
        DM_TRY(dm_checkpoint_write(dm_checkpoint_path(r->output).text, &r->state, error));
    r->saved = dm_seconds();
    return DM_OK;
}

static dm_status add_to_log(const run *r, const dm_log_row *row, dm_error *error) {
    return dm_team_leads(r->options->team)
               ? dm_log_add(r->state.log, row, r->output, r->options->progress, error)
               : DM_OK;
}

static void copy_weights(const dm_network *network, const float *from, float *to) {
    memcpy(to, from, network->parameter_count * sizeof *to);
}

static void average_weights(const part_run *p, int span) {
    const dm_network *network = &p->task.part->network;
    float share = 1 / fminf((float)p->optimiser.steps, (float)span);
#pragma omp parallel for
    for (size_t i = 0; i < network->parameter_count; i++)
        p->averaged[i] += share * (network->parameters[i] - p->averaged[i]);
}

/* Validates the weights that would be kept, and keeps them if they are the best so far. With no
 * validation windows, the last are kept. */
static dm_status judge_weights(const run *r, part_run *p, dm_log_row *row, dm_error *error) {
    dm_network *network = &p->task.part->network;
    float *own = network->parameters;
    network->parameters = p->averaged ? p->averaged : own;
    dm_status status = dm_task_validate(&p->task, &row->validation, error);
    row->kept = status == DM_OK && !(row->validation.loss >= r->state.position.best_loss);
    if (row->kept)
        copy_weights(network, network->parameters, p->best->network.parameters);
    network->parameters = own;
    return status;
}

static dm_status take_step(run *r, part_run *p, dm_error *error) {
    const dm_train_settings *settings = &r->options->settings;
    dm_position *at = &r->state.position;
    dm_batch batch = dm_task_batch(&p->task, at->window, settings->batch);
    at->window += batch.sequences;
    at->windows += batch.sequences;
    double epochs_done = at->epoch + (double)at->windows / (double)p->task.training.windows;
    dm_step_result step = dm_optimiser_step(
        &p->optimiser, &batch,
        dm_train_learning_rate(settings, p->optimiser.steps + 1, epochs_done / settings->epochs),
        settings->clip);
    if (!isfinite(step.gradient_norm))
        return DM_BAD_INPUT(
            error,
            "%s: the %s's gradient is not finite in step %ld; remove %s.checkpoint, and train "
            "with a lower --learning-rate",
            r->set.folder, p->best->name, p->optimiser.steps + 1, r->output);
    if (p->averaged)
        average_weights(p, settings->average);
    at->loss_sum += step.loss * batch.sequences;
    char detail[64];
    dm_print(detail, sizeof detail, "epoch %d/%d, loss %.3g", at->epoch + 1, settings->epochs,
             step.loss);
    dm_progress_advance(r->options->progress, p->best->name, epochs_done, settings->epochs, detail);
    return dm_seconds() - r->saved < r->options->checkpoint_seconds ? DM_OK
                                                                    : save_checkpoint(r, p, error);
}

static dm_status finish_epoch(run *r, part_run *p, dm_error *error) {
    const dm_train_settings *settings = &r->options->settings;
    dm_position *at = &r->state.position;
    dm_log_row row = {.network = p->best->name,
                      .epoch = at->epoch + 1,
                      .steps = p->optimiser.steps,
                      .learning_rate = dm_train_learning_rate(settings, p->optimiser.steps,
                                                              (at->epoch + 1.0) / settings->epochs),
                      .training_loss = at->loss_sum / (double)at->windows};
    DM_TRY(judge_weights(r, p, &row, error));
    row.seconds = dm_seconds() - r->started;
    *at = (dm_position){.epoch = at->epoch + 1,
                        .stale_epochs = row.kept ? 0 : at->stale_epochs + 1,
                        .best_loss = fmin(at->best_loss, row.validation.loss)};
    DM_TRY(add_to_log(r, &row, error));
    return save_checkpoint(r, p, error);
}

static dm_status run_epochs(run *r, part_run *p, dm_error *error) {
    const dm_train_settings *settings = &r->options->settings;
    dm_position *at = &r->state.position;
    dm_loader *loader = &p->task.training;
    while (at->epoch < settings->epochs &&
           (settings->patience == 0 || at->stale_epochs < settings->patience)) {
        for (; at->pool < loader->pool_count; at->pool++, at->window = 0) {
            DM_TRY(dm_loader_load(loader, at->epoch, at->pool, error));
            while (at->window < loader->pool_size)
                DM_TRY(take_step(r, p, error));
        }
        DM_TRY(finish_epoch(r, p, error));
    }
    return DM_OK;
}

/* A fine-tuned network is kept only once it beats its start. */
static dm_status start_weights(run *r, part_run *p, dm_error *error) {
    dm_network *network = &p->task.part->network;
    r->state.position = (dm_position){.best_loss = INFINITY};
    if (*r->options->settings.from) {
        dm_log_row row = {
            .network = p->best->name, .learning_rate = NAN, .training_loss = NAN, .kept = true};
        copy_weights(network, p->best->network.parameters, network->parameters);
        DM_TRY(dm_task_validate(&p->task, &row.validation, error));
        r->state.position.best_loss = fmin(INFINITY, row.validation.loss);
        return add_to_log(r, &row, error);
    }
    dm_network_randomise(network, dm_random_named(p->task.training.random, "weights"));
    DM_TRY(dm_task_standardise(&p->task, error));
    return network->shape.residual ? dm_task_solve_linear(&p->task, error) : DM_OK;
}

static dm_status train_network(run *r, int which, bool resumed, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_train_settings *settings = &r->options->settings;
    part_run p = {.working = r->state.enhancer, .best = &r->state.enhancer.parts[which]};
    DM_ALLOC(p.working.parts, which + 1, &scratch, error);
    dm_part *part = &p.working.parts[which];
    *part = *p.best; /* they share the standardisation */
    DM_TRY(dm_network_create(&part->network, p.best->network.shape, &scratch, error));
    DM_TRY(dm_task_create(&p.task, &p.working, which, &r->set, r->options->kernels, settings,
                          &scratch, error));
    p.task.team = r->options->team;
    if (p.task.training.windows == 0) /* arms that are being fine-tuned on data without them */
        return DM_OK;
    if (resumed)
        copy_weights(&part->network, r->state.weights, part->network.parameters);
    else
        DM_TRY(start_weights(r, &p, error));
    /* Unlike processors would round the start differently. */
    dm_team_share(p.task.team, part->network.parameters,
                  part->network.parameter_count * sizeof(float));
    DM_TRY(dm_task_optimiser(&p.task, settings->batch, &p.optimiser, &scratch, error));
    if (settings->average > 0)
        DM_ALLOC(p.averaged, part->network.parameter_count, &scratch, error);
    if (resumed) {
        copy_weights(&part->network, r->state.mean, p.optimiser.mean);
        copy_weights(&part->network, r->state.variance, p.optimiser.variance);
        if (p.averaged)
            copy_weights(&part->network, r->state.averaged, p.averaged);
        p.optimiser.steps = r->state.position.steps;
    }
    r->started = dm_seconds() - r->state.position.seconds;
    DM_TRY(save_checkpoint(r, &p, error));
    return run_epochs(r, &p, error);
}

static dm_status train_linear(run *r, int which, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_task task;
    double started = dm_seconds();
    DM_TRY(dm_task_create(&task, &r->state.enhancer, which, &r->set, r->options->kernels,
                          &r->options->settings, &scratch, error));
    dm_log_row row = {.network = task.part->name,
                      .epoch = 1,
                      .learning_rate = NAN,
                      .training_loss = NAN,
                      .kept = true};
    DM_TRY(dm_task_standardise(&task, error));
    DM_TRY(dm_task_solve_linear(&task, error));
    DM_TRY(dm_task_validate(&task, &row.validation, error));
    row.seconds = dm_seconds() - started;
    return add_to_log(r, &row, error);
}

static dm_status resume(run *r, const char *path, const json_t *origin, dm_error *error) {
    DM_TRY(dm_checkpoint_read(path, &r->state, r->arena, error));
    DM_TRY(dm_origin_check_same(origin, r->state.enhancer.origin, path, r->set.folder, error));
    if (r->state.enhancer.part_count > r->start.part_count)
        return DM_BAD_INPUT(error, "%s: it holds too many networks; remove it and train again",
                            path);
    char line[128];
    dm_print(line, sizeof line, "resuming the %s network after step %ld",
             r->state.enhancer.parts[r->state.enhancer.part_count - 1].name,
             r->state.position.steps);
    dm_progress_note(r->options->progress, line);
    return DM_OK;
}

static dm_status begin(run *r, dm_error *error) {
    dm_path checkpoint = dm_checkpoint_path(r->output);
    json_t *origin;
    DM_TRY(dm_origin_describe(&r->options->settings, &r->set, &origin, r->arena, error));
    if (dm_is_file(checkpoint.text) && r->options->resume)
        return resume(r, checkpoint.text, origin, error);
    if (dm_is_file(checkpoint.text))
        return DM_BAD_INPUT(
            error,
            "%s: an unfinished training left this; pass --resume to go on with it, or remove it",
            checkpoint.text);
    if (r->options->resume)
        dm_progress_note(r->options->progress,
                         "there is no checkpoint to resume, so training starts afresh");
    r->state.enhancer = (dm_enhancer){.name = r->output,
                                      .rate = r->set.recipe.rate,
                                      .window = dm_recipe_frames(&r->set.recipe),
                                      .reference = r->start.reference,
                                      .origin = origin};
    if (*r->options->settings.from)
        DM_TRY(dm_json_set(
            origin, "start",
            json_pack("{so sO?}", "name", dm_json_string(r->start.name), "origin", r->start.origin),
            error));
    return dm_json_keep(json_array(), &r->state.log, r->arena, error);
}

static dm_status check_shards(const run *r, dm_error *error) {
    const dm_shard_set *set = &r->set;
    const dm_progress *progress = r->options->progress;
    if (dm_shard_set_windows(set, DM_TRAIN, false) == 0)
        return DM_BAD_INPUT(error, "%s: there are no training windows; curate more subjects",
                            set->folder);
    for (int i = -1; i < set->count; i++) {
        dm_path file = dm_path_join(set->folder, i < 0 ? DM_SHARD_INDEX : set->shards[i].file);
        DM_TRY(dm_file_check(file.text, error));
        DM_TRY(
            dm_file_check_not_input(r->output, &(dm_names){(const char *[]){file.text}, 1}, error));
    }
    bool has_arms = dm_shard_set_windows(set, DM_TRAIN, true) > 0;
    if (!has_arms)
        dm_progress_note(progress,
                         "warning: no training window has arms, so nothing is learnt of them");
    if (dm_shard_set_windows(set, DM_VALIDATION, has_arms) == 0)
        dm_progress_note(
            progress,
            "warning: a network with no validation windows runs every epoch and keeps the last");
    return dm_file_check_writable(r->output, error);
}

static dm_status choose_start(run *r, dm_error *error) {
    const char *from = r->options->settings.from;
    if (!*from)
        return dm_parts_create(&r->start, &r->set, &r->options->settings, r->arena, error);
    DM_TRY(dm_file_check_not_input(r->output, &(dm_names){&from, 1}, error));
    DM_TRY(dm_enhancer_load(from, &r->start, r->arena, error));
    if (r->start.rate > 0 && r->start.rate != r->set.recipe.rate)
        return DM_BAD_INPUT(error,
                            "%s: it runs at %g Hz, and %s has %g; make shards with --rate %g", from,
                            r->start.rate, r->set.folder, r->set.recipe.rate, r->start.rate);
    for (const dm_part *part = r->start.parts; part < r->start.parts + r->start.part_count; part++)
        DM_TRY(dm_binding_create(&(dm_binding){0}, &r->start, part, &r->set.points->keypoints,
                                 &r->set.points->markers, r->arena, error));
    return DM_OK;
}

dm_status dm_train(const char *shards, const char *enhancer, const dm_train_options *options,
                   json_t **summary, dm_arena *arena, dm_error *error) {
    run r = {.options = options, .output = enhancer, .arena = arena};
    DM_TRY(dm_train_settings_check(&options->settings, error));
    DM_TRY(dm_shard_set_open(shards, &r.set, arena, error));
    DM_TRY(check_shards(&r, error));
    DM_TRY(choose_start(&r, error));
    DM_TRY(begin(&r, error));
    dm_team_wait(options->team); /* until all have looked for a checkpoint */
    for (int which = dm_max(r.state.enhancer.part_count - 1, 0); which < r.start.part_count;
         which++) {
        bool resumed = which < r.state.enhancer.part_count;
        if (!resumed)
            DM_TRY(dm_enhancer_add_part(&r.state.enhancer, r.start.parts[which], arena, error));
        DM_TRY(r.start.parts[which].network.shape.layers > 0 || *options->settings.from
                   ? train_network(&r, which, resumed, error)
                   : train_linear(&r, which, error));
    }
    if (!dm_team_leads(options->team))
        return DM_OK;
    json_t *origin = r.state.enhancer.origin;
    DM_TRY(
        dm_json_set(origin, "precision", json_string(dm_precision_name(options->kernels)), error));
    DM_TRY(dm_json_set(origin, "validation_rmse_mm", dm_log_kept_errors(r.state.log), error));
    DM_TRY(dm_enhancer_save(enhancer, &r.state.enhancer, error));
    DM_TRY(dm_log_finish(r.state.log, enhancer, error));
    dm_remove(dm_checkpoint_path(enhancer).text);
    return dm_json_keep(
        json_pack("{so ss ss si sO sO sO}", "enhancer", dm_json_string(enhancer), "kernels",
                  options->kernels->name, "precision", dm_precision_name(options->kernels), "ranks",
                  dm_team_size(options->team), "settings", json_object_get(origin, "settings"),
                  "validation_rmse_mm", json_object_get(origin, "validation_rmse_mm"), "log",
                  r.state.log),
        summary, arena, error);
}

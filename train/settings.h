/* What decides a training's result. A checkpoint and the enhancer both record it. */
#ifndef DM_TRAIN_SETTINGS_H
#define DM_TRAIN_SETTINGS_H

#include <stdint.h>

#include "core/nn/network.h"
#include "formats/text/json.h"

typedef struct {
    const char *architecture; /* as dm_network_architecture names it */
    int layers; /* zero for the paper's: two in a transformer; or else four for the body, five for
                   the arms */
    int units, batch;
    int epochs;   /* the most; the schedule spans them */
    int patience; /* epochs without a better validation loss before it stops; zero never stops */
    double learning_rate; /* at the schedule's peak */
    double clip;          /* the longest gradient */
    uint64_t seed;
    int heads, inner_units; /* of a transformer */
    int warm_up;            /* steps, of the schedule of Vaswani et al.; zero for the cosine */
    const char *features;   /* "plain" or "body" */
    const char *optimiser;  /* "adam" or "muon" */
    int networks;           /* one for all markers, or two with the arms apart */
    double lever, rigidity, robust; /* as in dm_loss; the first and last are shares of the height */
    int average;      /* the steps that the kept weights are a running mean of; zero for none */
    const char *from; /* an enhancer to go on from; or empty */
} dm_train_settings;

/* Those that depend on the architecture are left open, and the second settles them. */
dm_train_settings dm_train_settings_default(void);
dm_train_settings dm_train_settings_for_video(void); /* the built-in enhancer's */
void dm_train_settings_complete(dm_train_settings *settings);
dm_status dm_train_settings_check(const dm_train_settings *settings, dm_error *error);

/* Of the standard part `which`, but for its inputs and outputs. */
dm_network_shape dm_train_settings_shape(const dm_train_settings *settings, int which);

/* The learning rate of a `step`, counted from one, that completes `progress`, from 0 to 1, of all
 * epochs. It rises in a line, and then falls along half a cosine or with the root of the step. */
double dm_train_learning_rate(const dm_train_settings *settings, long step, double progress);

json_t *dm_train_settings_to_json(const dm_train_settings *settings);
dm_status dm_train_settings_from_json(const json_t *json, const char *path,
                                      dm_train_settings *settings, dm_error *error);

#endif

#include "train/settings.h"

#include "infer/enhancer.h"

dm_train_settings dm_train_settings_default(void) {
    return (dm_train_settings){.architecture = "lstm",
                               .units = 128,
                               .batch = 64,
                               .epochs = 8,
                               .patience = 3,
                               .learning_rate = 2e-3,
                               .clip = 0.05};
}

dm_status dm_train_settings_check(const dm_train_settings *settings, dm_error *error) {
    enum { LARGEST_BATCH = 2048 }; /* a pool's windows */
    dm_network_shape shape = dm_train_settings_shape(settings, DM_BODY_PART);
    if (!dm_text_equal(settings->architecture, dm_network_architecture(&shape)))
        return DM_BAD_ARGUMENT(
            error, "there is no architecture \"%s\"; choose lstm, lstm-residual or linear",
            settings->architecture);
    if (settings->layers < 0 || settings->layers > DM_MOST_LAYERS || settings->units < 1 ||
        settings->units > DM_MOST_UNITS)
        return DM_BAD_ARGUMENT(
            error, "a network has 1 to %d layers of 1 to %d units; choose a size within those",
            DM_MOST_LAYERS, DM_MOST_UNITS);
    if (settings->batch < 1 || settings->batch > LARGEST_BATCH)
        return DM_BAD_ARGUMENT(error, "a batch of %d is out of range; choose 1 to %d",
                               settings->batch, LARGEST_BATCH);
    if (settings->epochs < 1 || settings->patience < 0 || !(settings->learning_rate > 0) ||
        !(settings->clip > 0))
        return DM_BAD_ARGUMENT(
            error, "epochs, learning rate and clip must be above zero, and patience not below it");
    return DM_OK;
}

dm_network_shape dm_train_settings_shape(const dm_train_settings *settings, int which) {
    if (dm_text_equal(settings->architecture, "linear"))
        return (dm_network_shape){0};
    return (dm_network_shape){.layers = settings->layers > 0    ? settings->layers
                                        : which == DM_BODY_PART ? 4
                                                                : 5,
                              .units = settings->units,
                              .residual = dm_text_equal(settings->architecture, "lstm-residual")};
}

double dm_train_learning_rate(const dm_train_settings *settings, double progress) {
    const double warm_up = 0.02, last_share = 0.005;
    double decay = last_share + (1 - last_share) * (1 + cos(DM_PI * progress)) / 2;
    return settings->learning_rate * fmin(progress / warm_up, decay);
}

json_t *dm_train_settings_to_json(const dm_train_settings *settings) {
    return json_pack("{ss si si si si si sf sf sI}", "arch", settings->architecture, "layers",
                     settings->layers, "units", settings->units, "batch", settings->batch, "epochs",
                     settings->epochs, "patience", settings->patience, "learning-rate",
                     settings->learning_rate, "clip", settings->clip, "seed",
                     (json_int_t)settings->seed);
}

dm_status dm_train_settings_from_json(const json_t *json, const char *path,
                                      dm_train_settings *settings, dm_error *error) {
    json_int_t seed;
    DM_TRY(dm_json_unpack(json, path, error, "{ss si si si si si sF sF sI}", "arch",
                          &settings->architecture, "layers", &settings->layers, "units",
                          &settings->units, "batch", &settings->batch, "epochs", &settings->epochs,
                          "patience", &settings->patience, "learning-rate",
                          &settings->learning_rate, "clip", &settings->clip, "seed", &seed));
    settings->seed = (uint64_t)seed;
    return DM_OK;
}

#include "train/settings.h"

#include "core/base/number.h"
#include "infer/enhancer.h"

dm_train_settings dm_train_settings_default(void) {
    return (dm_train_settings){.architecture = "lstm",
                               .batch = 64,
                               .epochs = 8,
                               .patience = 3,
                               .clip = 0.05,
                               .warm_up = -1,
                               .features = "plain",
                               .optimiser = "adam",
                               .networks = 2,
                               .from = ""};
}

dm_train_settings dm_train_settings_for_video(void) {
    dm_train_settings settings = dm_train_settings_default();
    settings.architecture = "bilstm-residual";
    settings.features = "body";
    settings.optimiser = "muon";
    settings.layers = 2;
    settings.networks = 1;
    settings.epochs = 3;
    settings.lever = 0.25;
    settings.rigidity = 1;
    settings.robust = 0.0025;
    return settings;
}

void dm_train_settings_complete(dm_train_settings *settings) {
    enum { USUAL_WARM_UP = 4000 };
    bool transformer = dm_train_settings_shape(settings, DM_BODY_PART).kind == DM_TRANSFORMER;
    if (settings->units == 0)
        settings->units = transformer ? 256 : 128;
    if (settings->warm_up < 0)
        settings->warm_up = transformer ? USUAL_WARM_UP : 0;
    double usual_rate = dm_text_equal(settings->optimiser, "muon") ? 6e-3
                        : transformer ? 1 / sqrt((double)settings->units * USUAL_WARM_UP)
                                      : 2e-3;
    if (settings->learning_rate == 0)
        settings->learning_rate = *settings->from ? usual_rate / 10 : usual_rate;
    if (transformer && settings->heads == 0)
        settings->heads = 4;
    if (transformer && settings->inner_units == 0)
        settings->inner_units = 4 * dm_min(settings->units, DM_MOST_UNITS);
}

static dm_status check_transformer(const dm_train_settings *settings, dm_network_kind kind,
                                   dm_error *error) {
    if (kind != DM_TRANSFORMER && (settings->heads || settings->inner_units))
        return DM_BAD_ARGUMENT(
            error, "--heads and --inner-units are for --arch transformer; leave them out");
    if (kind == DM_TRANSFORMER &&
        (settings->heads < 1 || settings->units % settings->heads != 0 ||
         settings->inner_units < 1 || settings->inner_units > DM_MOST_INNER_UNITS))
        return DM_BAD_ARGUMENT(error,
                               "a transformer's --units must be a multiple of its --heads, and its "
                               "--inner-units at most %d; choose such",
                               DM_MOST_INNER_UNITS);
    return DM_OK;
}

static dm_status check_choices(const dm_train_settings *s, dm_error *error) {
    if (!dm_text_equal(s->features, "plain") && !dm_text_equal(s->features, "body"))
        return DM_BAD_ARGUMENT(error, "--features takes plain or body, not \"%s\"", s->features);
    if (!dm_text_equal(s->optimiser, "adam") && !dm_text_equal(s->optimiser, "muon"))
        return DM_BAD_ARGUMENT(error, "--optimiser takes adam or muon, not \"%s\"", s->optimiser);
    if (s->networks != 1 && s->networks != 2)
        return DM_BAD_ARGUMENT(error, "--networks takes 1 or 2, not %d", s->networks);
    if (!(s->lever >= 0 && s->rigidity >= 0 && s->robust >= 0 && s->average >= 0))
        return DM_BAD_ARGUMENT(error,
                               "--lever, --rigidity, --robust and --average take zero or more");
    return DM_OK;
}

dm_status dm_train_settings_check(const dm_train_settings *settings, dm_error *error) {
    enum { LARGEST_BATCH = 2048 }; /* a pool's windows */
    dm_network_shape shape = {0};
    if (!dm_network_parse_architecture(settings->architecture, &shape))
        return DM_BAD_ARGUMENT(error,
                               "there is no architecture \"%s\"; choose lstm, bilstm or "
                               "transformer, which can each take -residual, or linear",
                               settings->architecture);
    DM_TRY(check_choices(settings, error));
    DM_TRY(check_transformer(settings, shape.kind, error));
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
    dm_network_shape shape = {.layers = 1,
                              .units = settings->units,
                              .heads = settings->heads,
                              .inner_units = settings->inner_units};
    dm_network_parse_architecture(settings->architecture, &shape);
    int usual_layers = shape.kind == DM_TRANSFORMER ? 2 : which == DM_BODY_PART ? 4 : 5;
    shape.layers *= settings->layers > 0 ? settings->layers : usual_layers;
    return shape;
}

double dm_train_learning_rate(const dm_train_settings *settings, long step, double progress) {
    const double warm_up = 0.02, last_share = 0.005;
    if (settings->warm_up > 0) {
        double share = (double)step / settings->warm_up;
        return settings->learning_rate * fmin(share, 1 / sqrt(share));
    }
    double decay = last_share + (1 - last_share) * (1 + cos(DM_PI * progress)) / 2;
    return settings->learning_rate * fmin(progress / warm_up, decay);
}

json_t *dm_train_settings_to_json(const dm_train_settings *settings) {
    return json_pack("{ss si si si si si sf sf sI si si si ss ss si sf sf sf si so}", "arch",
                     settings->architecture, "layers", settings->layers, "units", settings->units,
                     "batch", settings->batch, "epochs", settings->epochs, "patience",
                     settings->patience, "learning-rate", settings->learning_rate, "clip",
                     settings->clip, "seed", (json_int_t)settings->seed, "heads", settings->heads,
                     "inner-units", settings->inner_units, "warm-up", settings->warm_up, "features",
                     settings->features, "optimiser", settings->optimiser, "networks",
                     settings->networks, "lever", settings->lever, "rigidity", settings->rigidity,
                     "robust", settings->robust, "average", settings->average, "from",
                     dm_json_string(settings->from));
}

dm_status dm_train_settings_from_json(const json_t *json, const char *path,
                                      dm_train_settings *settings, dm_error *error) {
    json_int_t seed;
    *settings = dm_train_settings_default();
    settings->warm_up = 0;
    DM_TRY(dm_json_unpack(
        json, path, error,
        "{ss si si si si si sF sF sI s?i s?i s?i s?s s?s s?i s?F s?F s?F s?i s?s}", "arch",
        &settings->architecture, "layers", &settings->layers, "units", &settings->units, "batch",
        &settings->batch, "epochs", &settings->epochs, "patience", &settings->patience,
        "learning-rate", &settings->learning_rate, "clip", &settings->clip, "seed", &seed, "heads",
        &settings->heads, "inner-units", &settings->inner_units, "warm-up", &settings->warm_up,
        "features", &settings->features, "optimiser", &settings->optimiser, "networks",
        &settings->networks, "lever", &settings->lever, "rigidity", &settings->rigidity, "robust",
        &settings->robust, "average", &settings->average, "from", &settings->from));
    settings->seed = (uint64_t)seed;
    return DM_OK;
}

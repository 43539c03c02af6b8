#include "synth/recipe.h"

#include "core/base/geometry.h"
#include "core/base/number.h"

dm_recipe dm_recipe_default(void) {
    return (dm_recipe){.rate = 60,
                       .lowpass = NAN,
                       .window = 1,
                       .overlap = 0.5,
                       .scales = {0.9, 0.95, 1, 1.05, 1.1},
                       .scale_count = 5,
                       .vertical_rotations = 6,
                       .free_rotations = 2,
                       .noise = 0.018,
                       .variety = {.warp = 1}};
}

dm_status dm_recipe_preset(const char *name, dm_recipe *recipe, dm_error *error) {
    *recipe = dm_recipe_default();
    if (dm_text_equal_nocase(name, "paper"))
        return DM_OK;
    if (!dm_text_equal_nocase(name, "video"))
        return DM_BAD_ARGUMENT(error, "there is no preset \"%s\"; choose paper or video", name);
    recipe->window = 1.5;
    recipe->scales[0] = recipe->scale_count = recipe->vertical_rotations = 1;
    recipe->free_rotations = 0;
    recipe->clean = true;
    recipe->variety = (dm_variety){.count = 16,
                                   .video = 0.65,
                                   .bodies = 0.7,
                                   .children = 0.08,
                                   .mirror = 0.5,
                                   .missing = 0.5,
                                   .warp = 1.35,
                                   .posture = 3 * DM_DEGREE,
                                   .remix = 0.5};
    return DM_OK;
}

static dm_status check_variety(const dm_variety *v, dm_error *error) {
    enum { MOST_VARIANTS = 10000 };
    const double shares[] = {v->video, v->bodies, v->children, v->mirror, v->missing, v->remix};
    bool any = v->warp != 1 || v->posture != 0;
    for (int i = 0; i < DM_COUNT(shares); i++) {
        if (!(shares[i] >= 0 && shares[i] <= 1))
            return DM_BAD_ARGUMENT(error, "a share of %g is out of range; choose 0 to 1",
                                   shares[i]);
        any = any || shares[i] > 0;
    }
    if (!(v->warp >= 1 && v->warp <= 4 && v->posture >= 0 && v->posture <= 30 * DM_DEGREE))
        return DM_BAD_ARGUMENT(
            error, "the warp or posture is out of range; choose 1 to 4, and 0 to 30 degrees");
    if (v->count < any || v->count > MOST_VARIANTS)
        return DM_BAD_ARGUMENT(
            error, "windows are varied only with --variants; choose 1 to %d, or --preset video",
            MOST_VARIANTS);
    return DM_OK;
}

dm_status dm_recipe_check(const dm_recipe *recipe, dm_error *error) {
    enum { MOST_ROTATIONS = 1000, MOST_FRAMES = 3600 };
    double frames = round(recipe->window * recipe->rate);
    if (!(recipe->rate >= 1 && recipe->rate <= 2000))
        return DM_BAD_ARGUMENT(error, "a rate of %g Hz is out of range; choose 1 to 2000",
                               recipe->rate);
    if (!(frames >= 1 && frames <= MOST_FRAMES))
        return DM_BAD_ARGUMENT(error, "a window of %g s has %g frames; choose one with 1 to %d",
                               recipe->window, frames, MOST_FRAMES);
    if (!(recipe->overlap >= 0 && recipe->overlap < 1))
        return DM_BAD_ARGUMENT(error,
                               "an overlap of %g is out of range; choose a share from 0 to under 1",
                               recipe->overlap);
    if (recipe->lowpass < 0 || recipe->lowpass > recipe->rate / 2)
        return DM_BAD_ARGUMENT(error, "a low-pass at %g Hz does not suit %g Hz; choose 0 to %g",
                               recipe->lowpass, recipe->rate, recipe->rate / 2);
    if (!(recipe->noise >= 0 && recipe->noise <= 1 && recipe->bias >= 0 && recipe->bias <= 1))
        return DM_BAD_ARGUMENT(error, "noise or bias is out of range; choose 0 to 1000 mm");
    if (dm_min(recipe->vertical_rotations, recipe->free_rotations) < 0 ||
        dm_max(recipe->vertical_rotations, recipe->free_rotations) > MOST_ROTATIONS)
        return DM_BAD_ARGUMENT(error, "a number of rotations is out of range; choose 0 to %d",
                               MOST_ROTATIONS);
    if (recipe->scale_count < 1 || recipe->scale_count > DM_MOST_SCALES)
        return DM_BAD_ARGUMENT(error, "there are %d scales; give 1 to %d", recipe->scale_count,
                               DM_MOST_SCALES);
    for (int i = 0; i < recipe->scale_count; i++)
        if (!(recipe->scales[i] >= 0.25 && recipe->scales[i] <= 2))
            return DM_BAD_ARGUMENT(error,
                                   "a scale of %g is out of range; give factors from 0.25 to 2",
                                   recipe->scales[i]);
    if (recipe->variety.missing > 0 && !recipe->clean)
        return DM_BAD_ARGUMENT(error, "gaps are drawn in training; pass --clean with --missing");
    return check_variety(&recipe->variety, error);
}

int dm_recipe_frames(const dm_recipe *recipe) {
    return (int)lround(recipe->window * recipe->rate);
}

double dm_recipe_cutoff(const dm_recipe *recipe) {
    return isnan(recipe->lowpass) ? recipe->rate / 3 : recipe->lowpass;
}

int dm_recipe_rotations(const dm_recipe *recipe) {
    return dm_max(recipe->vertical_rotations + recipe->free_rotations, 1);
}

int dm_recipe_copies(const dm_recipe *recipe) {
    return recipe->scale_count * dm_recipe_rotations(recipe);
}

json_t *dm_recipe_to_json(const dm_recipe *recipe) {
    json_t *scales = json_array();
    for (int i = 0; i < recipe->scale_count; i++)
        json_array_append_new(scales, json_real(recipe->scales[i]));
    const dm_variety *v = &recipe->variety;
    json_t *variety = v->count == 0
                          ? NULL
                          : json_pack("{si sf sf sf sf sf sf sf sf}", "count", v->count, "video",
                                      v->video, "bodies", v->bodies, "children", v->children,
                                      "mirror", v->mirror, "missing", v->missing, "warp", v->warp,
                                      "posture_rad", v->posture, "remix", v->remix);
    return json_pack("{sf sf sf sf so si si sf sf sb sI so*}", "rate_hz", recipe->rate,
                     "lowpass_hz", dm_recipe_cutoff(recipe), "window_s", recipe->window, "overlap",
                     recipe->overlap, "scales", scales, "vertical_rotations",
                     recipe->vertical_rotations, "free_rotations", recipe->free_rotations,
                     "noise_m", recipe->noise, "bias_m", recipe->bias, "clean", recipe->clean,
                     "seed", (json_int_t)recipe->seed, "variants", variety);
}

dm_status dm_recipe_from_json(const json_t *json, const char *path, dm_recipe *recipe,
                              dm_error *error) {
    json_t *scales;
    json_int_t seed;
    int clean;
    *recipe = dm_recipe_default();
    dm_variety *v = &recipe->variety;
    if (json_object_get(json, "variants"))
        DM_TRY(dm_json_unpack(json_object_get(json, "variants"), path, error,
                              "{si sF sF sF sF sF sF sF s?F}", "count", &v->count, "video",
                              &v->video, "bodies", &v->bodies, "children", &v->children, "mirror",
                              &v->mirror, "missing", &v->missing, "warp", &v->warp, "posture_rad",
                              &v->posture, "remix", &v->remix));
    DM_TRY(dm_json_unpack(json, path, error, "{sF sF sF sF so si si sF sF sb sI}", "rate_hz",
                          &recipe->rate, "lowpass_hz", &recipe->lowpass, "window_s",
                          &recipe->window, "overlap", &recipe->overlap, "scales", &scales,
                          "vertical_rotations", &recipe->vertical_rotations, "free_rotations",
                          &recipe->free_rotations, "noise_m", &recipe->noise, "bias_m",
                          &recipe->bias, "clean", &clean, "seed", &seed));
    recipe->clean = clean;
    recipe->seed = (uint64_t)seed;
    recipe->scale_count = (int)json_array_size(scales);
    for (int i = 0; i < dm_min(recipe->scale_count, DM_MOST_SCALES); i++)
        recipe->scales[i] = json_number_value(json_array_get(scales, (size_t)i));
    if (dm_recipe_check(recipe, error) != DM_OK)
        return DM_BAD_INPUT(error, "%s: its recipe is damaged (%s); make the shards again", path,
                            error->message);
    return DM_OK;
}

#include "synth/augment.h"

#include "synth/detector.h"

bool dm_copy_is_upright(const dm_recipe *recipe, int copy) {
    return recipe->free_rotations == 0 ||
           copy % dm_recipe_rotations(recipe) < recipe->vertical_rotations;
}

/* The vertical rotations share the circle: each is drawn from its own sector. */
static dm_mat3 draw_rotation(const dm_recipe *recipe, int copy, dm_random *random) {
    if (!dm_copy_is_upright(recipe, copy))
        return dm_random_rotation(random);
    if (recipe->vertical_rotations == 0)
        return dm_identity();
    double sector = copy % dm_recipe_rotations(recipe) + dm_random_uniform(random, -0.5, 0.5);
    return dm_rotation_about(dm_unit_axis(1), 2 * DM_PI * sector / recipe->vertical_rotations);
}

/* Floors are not always level, and users do not always name the right axis. */
static dm_mat3 tilt(const dm_mat3 *rotation, dm_random *random) {
    const double tumbled = 0.04, lean = 2 * DM_DEGREE;
    dm_vec3 angles = {{0}};
    if (dm_random_happens(random, tumbled))
        return dm_random_rotation(random);
    for (int k = 0; k < 3; k += 2)
        angles.e[k] = lean * dm_random_normal(random);
    dm_mat3 leaning = dm_rotation_from_xyz(angles);
    return dm_multiply(&leaning, rotation);
}

static void add_white_noise(const dm_recipe *recipe, dm_random *random, dm_pair *pair) {
    const double quieter = 0.3; /* the share of varied windows with less of it */
    size_t values = dm_pair_keypoint_values(pair);
    double level =
        recipe->variety.count > 0 ? fmin(dm_random_uniform(random, 0, 1 / quieter), 1) : 1;
    float bias[3 * DM_MOST_POINTS] = {0};
    dm_random_add_noise(random, (float)recipe->bias, bias, values);
    dm_random_add_noise(random, (float)(level * recipe->noise), pair->keypoints,
                        (size_t)pair->frame_count * values);
    for (int frame = 0; frame < pair->frame_count && recipe->bias > 0; frame++)
        for (size_t i = 0; i < values; i++)
            pair->keypoints[frame * values + i] += bias[i];
}

void dm_pair_augment(const dm_pair *pair, const dm_recipe *recipe, int copy, dm_random random,
                     dm_pair *result) {
    const double height_error = 0.02, mass_error = 0.1; /* as users state them, or we estimate */
    double scale = recipe->scales[copy / dm_recipe_rotations(recipe) % recipe->scale_count];
    dm_transform map = {draw_rotation(recipe, copy, &random), {{0}}};
    if (recipe->variety.count > 0)
        map.rotation = tilt(&map.rotation, &random);
    for (int row = 0; row < 3; row++)
        map.rotation.row[row] = dm_times(scale, map.rotation.row[row]);
    dm_pair_move(pair, &map, result);
    result->person.height *= scale;
    result->person.mass *= scale * scale; /* the same body-mass index */
    if (pair->as_video) {
        dm_detector_add_errors(result, recipe->rate, &random);
        result->person.height *= exp(height_error * dm_random_normal(&random));
        result->person.mass *= exp(mass_error * dm_random_normal(&random));
    } else {
        add_white_noise(recipe, &random, result);
    }
    dm_pair_derive(result);
}

#include "infer/person.h"

#include "core/base/linalg.h"
#include "formats/text/subject_metadata.h"
#include "infer/keypoints.h"

enum { LINKS = 3 };
static const char *const CHAINS[2][LINKS + 1] = {{"RAnkle", "RKnee", "RHip", "RShoulder"},
                                                 {"LAnkle", "LKnee", "LHip", "LShoulder"}};

typedef struct {
    double length;     /* from ankle to shoulder, link by link; NaN if one is never seen */
    dm_vec3 direction; /* the sum of those from the ankles to the hips */
} stature;

/* A bent hip's keypoint lies inside the fold, so each link is taken when it is rather long. */
static dm_status measure(const dm_trial *trials, int count, stature *result, dm_error *error) {
    const double rather_long = 0.7;
    DM_SCRATCH(scratch);
    double *lengths = NULL;
    *result = (stature){0};
    for (int link = 0; link < LINKS; link++) {
        int samples = 0;
        for (int i = 0; i < 2 * count; i++) {
            const dm_trial *trial = &trials[i / 2];
            dm_keypoint_source from = dm_keypoint_find(trial, CHAINS[i % 2][link]),
                               to = dm_keypoint_find(trial, CHAINS[i % 2][link + 1]);
            DM_GROW(lengths, (size_t)samples + (size_t)trial->frame_count + 1, &scratch, error);
            for (int frame = 0; frame < trial->frame_count; frame++) {
                dm_vec3 bone =
                    dm_sub(dm_keypoint_at(trial, frame, to), dm_keypoint_at(trial, frame, from));
                if (!dm_is_seen(bone))
                    continue;
                lengths[samples++] = dm_norm(bone);
                result->direction = dm_add_times(result->direction, link + 1 < LINKS, bone);
            }
        }
        result->length += dm_quantile(lengths, samples, rather_long);
    }
    return DM_OK;
}

/* That length is 1.37 m in an adult of 1.75 m. A child has more head. */
static double height_of(double length) {
    return 1.75 * pow(length / 1.37, length > 0.6 && length < 1.37 ? 0.92 : 1);
}

static dm_status refuse_units(const dm_trial *trial, double implied, double height,
                              dm_error *error) {
    return DM_BAD_INPUT(error,
                        "%s: read in %s, the subject would be %.3g m tall, not %.3g m; pass "
                        "--units %s, unless these are pixels, which must be triangulated first",
                        trial->path, dm_unit_name(trial->file_unit), implied, height,
                        dm_unit_likeliest(trial->file_unit * height / implied));
}

/* A picture's points have no depth, or a confidence in its place. */
static dm_status refuse_flat(const dm_trial *trial, dm_error *error) {
    const double thinnest = 0.02; /* of the body's longest side */
    dm_vec3 widest = {{0}};
    for (int frame = 0; frame < trial->frame_count; frame++) {
        dm_vec3 box = dm_trial_extent(trial, frame);
        for (int k = 0; k < 3; k++)
            widest.e[k] = fmax(widest.e[k], box.e[k]);
        if (fmin(fmin(box.e[0], box.e[1]), box.e[2]) > 2 * thinnest * dm_norm(box))
            return DM_OK;
    }
    for (int k = 2; k >= 0; k--)
        if (widest.e[k] < thinnest * dm_norm(widest))
            return DM_BAD_INPUT(error,
                                "%s: the points have no depth along %c, so they are 2D or pixel "
                                "keypoints, and densemark needs 3D ones; triangulate them first, "
                                "as OpenCap and Pose2Sim do",
                                trial->path, "XYZ"[k]);
    return DM_OK;
}

dm_status dm_person_find(const dm_trial *trials, int count, dm_person *person,
                         dm_estimated *estimated, dm_names *warnings, dm_arena *arena,
                         dm_error *error) {
    const double shortest = 0.55, tallest = 2.5, body_mass_index = 23.5, grown = 1.65;
    DM_TRY(refuse_flat(trials, error));
    DM_TRY(dm_subject_metadata_fill(trials->path, person, error));
    *person = dm_person_merge(*person, trials->person);
    *estimated = (dm_estimated){!(person->height > 0), !(person->mass > 0)};
    if (estimated->height) {
        stature measured;
        DM_TRY(measure(trials, count, &measured, error));
        person->height = round(1000 * height_of(measured.length)) / 1000;
        if (!(measured.length > 0))
            return DM_BAD_INPUT(error,
                                "%s: without ankles, knees, hips and shoulders, the height cannot "
                                "be estimated; check that these are keypoints, or pass --height",
                                trials->path);
        if (person->height < shortest || person->height > tallest)
            return refuse_units(trials, height_of(measured.length), grown, error);
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: the height is not given, so it is estimated from the keypoints as "
                            "%.2f m; pass --height if you know it",
                            trials->path, person->height));
    }
    if (!estimated->mass)
        return DM_OK;
    person->mass =
        round(body_mass_index * pow(person->height, 2) * fmin(person->height / grown, 1));
    return dm_names_add(warnings, arena, error,
                        "%s: the mass is not given, so it is estimated from the height as %.0f kg; "
                        "pass --mass if you know it",
                        trials->path, person->mass);
}

dm_status dm_person_check_keypoints(const dm_trial *trial, double height, dm_up up,
                                    dm_names *warnings, dm_arena *arena, dm_error *error) {
    const double doubtful = 1.3, impossible = 3, mostly = 0.85;
    stature measured;
    DM_TRY(refuse_flat(trial, error));
    DM_TRY(measure(trial, 1, &measured, error));
    double implied = height_of(measured.length), misfit = fmax(implied / height, height / implied);
    if (misfit > impossible)
        return refuse_units(trial, implied, height, error);
    if (misfit > doubtful)
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: the keypoints suggest a height of %.2f m, not %.2f m; check it",
                            trial->path, implied, height));
    for (dm_up other = DM_UP_Y; other <= DM_UP_MINUS_X; other++) {
        dm_mat3 turn = dm_rotation_to_y_up(other);
        if (other != up &&
            dm_dot(turn.row[1], measured.direction) > mostly * dm_norm(measured.direction))
            DM_TRY(dm_names_add(
                warnings, arena, error,
                "%s: the subject lies along %s; if that is up in this file, pass --up %s",
                trial->path, dm_up_name(other), dm_up_name(other)));
    }
    return DM_OK;
}

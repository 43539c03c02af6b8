#include "infer/keypoints.h"

#include "core/base/linalg.h"

static const struct {
    const char *name, *right, *left;
} MIDPOINTS[] = {{"Neck", "RShoulder", "LShoulder"}, {"midHip", "RHip", "LHip"}};

dm_keypoint_source dm_keypoint_find(const dm_trial *trial, const char *name) {
    dm_keypoint_source source = {dm_trial_find(trial, name), -1, -1};
    for (int m = 0; m < DM_COUNT(MIDPOINTS); m++)
        if (dm_text_equal(name, MIDPOINTS[m].name)) {
            source.right = dm_trial_find(trial, MIDPOINTS[m].right);
            source.left = dm_trial_find(trial, MIDPOINTS[m].left);
        }
    return source;
}

static dm_vec3 sample(const dm_trial *trial, int frame, int column) {
    return column < 0 ? dm_hidden() : dm_trial_frame(trial, frame)[column];
}

dm_vec3 dm_keypoint_at(const dm_trial *trial, int frame, dm_keypoint_source source) {
    dm_vec3 point = sample(trial, frame, source.column);
    return dm_is_seen(point)
               ? point
               : dm_midpoint(sample(trial, frame, source.right), sample(trial, frame, source.left));
}

dm_status dm_keypoints_select(const dm_trial *trial, const dm_names *wanted, dm_trial *selected,
                              dm_names *absent, dm_arena *arena, dm_error *error) {
    DM_TRY(dm_trial_create(selected, trial->path, wanted, trial->frame_count, trial->rate, arena,
                           error));
    selected->times = trial->times;
    selected->file_unit = trial->file_unit;
    for (int i = 0; i < wanted->count; i++) {
        dm_keypoint_source source = dm_keypoint_find(trial, wanted->items[i]);
        for (int frame = 0; frame < trial->frame_count; frame++)
            dm_trial_frame(selected, frame)[i] = dm_keypoint_at(trial, frame, source);
        if (dm_trial_seen(selected, i) == 0)
            DM_TRY(dm_names_add(absent, arena, error, "%s", wanted->items[i]));
    }
    return DM_OK;
}

dm_status dm_keypoints_check(const dm_trial *trial, double height, dm_names *warnings,
                             dm_arena *arena, dm_error *error) {
    /* From hip to ankle is 0.49 of the height (Drillis and Contini 1966); pose estimators see a
     * little less. */
    const double leg_share = 0.47, doubtful = 1.3, impossible = 3, mostly = 0.85;
    DM_SCRATCH(scratch);
    int hip = dm_trial_find(trial, "RHip"), knee = dm_trial_find(trial, "RKnee"),
        ankle = dm_trial_find(trial, "RAnkle");
    double *legs;
    dm_vec3 direction = {{0}};
    int count = 0;
    DM_ALLOC(legs, trial->frame_count, &scratch, error);
    for (int frame = 0; frame < trial->frame_count; frame++) {
        dm_vec3 a = sample(trial, frame, hip), b = sample(trial, frame, knee),
                c = sample(trial, frame, ankle);
        legs[count] = dm_distance(a, b) + dm_distance(b, c);
        if (!isnan(legs[count])) {
            direction = dm_add(direction, dm_sub(a, c));
            count++;
        }
    }
    double implied = dm_quantile(legs, count, 0.5) / leg_share,
           misfit = fmax(implied / height, height / implied);
    if (misfit > impossible)
        return DM_BAD_INPUT(
            error, "%s: read in %s, the subject would be %.3g m tall, not %.3g m; pass --units %s",
            trial->path, dm_unit_name(trial->file_unit), implied, height,
            dm_unit_likeliest(trial->file_unit * height / implied));
    if (misfit > doubtful)
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: the legs suggest a height of %.2f m, not %.2f m; check it",
                            trial->path, implied, height));
    if (direction.e[2] > mostly * dm_norm(direction))
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: the subject lies along Z; if Z is up in this file, pass --up z",
                            trial->path));
    return DM_OK;
}

#include "tests/support/support.h"

dm_trial make_cloud(dm_trial *trial, int strays, dm_random random) {
    enum { RUN_LENGTH = 12 };
    int markers = trial->names.count, count = markers + strays,
        *order = allocate((size_t)count, sizeof *order);
    dm_names names = {0};
    dm_trial cloud;
    for (int i = 0; i < count; i++)
        OK(dm_names_add(&names, arena, error, "*%d", i));
    OK(dm_trial_create(&cloud, "cloud", &names, trial->frame_count, trial->rate, arena, error));
    for (int run = 0; run < 0.05 * markers * trial->frame_count / RUN_LENGTH; run++) {
        int marker = dm_random_below(&random, markers),
            first = dm_random_below(&random, trial->frame_count);
        for (int frame = first; frame < dm_min(first + RUN_LENGTH, trial->frame_count); frame++)
            dm_trial_frame(trial, frame)[marker] = dm_hidden();
    }
    for (int frame = 0; frame < trial->frame_count; frame++) {
        const dm_vec3 *points = dm_trial_frame(trial, frame);
        dm_random_permutation(&random, order, count);
        for (int i = 0; i < count; i++) {
            dm_vec3 point = points[i < markers ? i : dm_random_below(&random, markers)];
            for (int k = 0; k < 3 && i >= markers; k++)
                point.e[k] += dm_random_uniform(&random, -0.5, 0.5);
            dm_trial_frame(&cloud, frame)[order[i]] = point;
        }
    }
    return cloud;
}

double share_right(const dm_trial *labelled, const dm_trial *truth, int first, int end) {
    double right = 0, count = 0;
    for (int m = 0; m < truth->names.count; m++) {
        int column = dm_trial_find(labelled, truth->names.items[m]);
        for (int frame = first; frame < end; frame++) {
            dm_vec3 given = column < 0 ? dm_hidden() : dm_trial_frame(labelled, frame)[column],
                    real = dm_trial_frame(truth, frame)[m];
            right += dm_distance(given, real) < 1e-5;
            count += dm_is_seen(given) || dm_is_seen(real);
        }
    }
    return right / count;
}

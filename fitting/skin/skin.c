#include "fitting/skin/skin.h"

#include <cblas.h>
#include <string.h>

#include "core/base/linalg.h"
#include "fitting/skin/cycles.h"

dm_status dm_skin_create(dm_skin *skin, const dm_skeleton *skeleton, const bool *takes_part,
                         int harmonics, dm_arena *arena, dm_error *error) {
    *skin = (dm_skin){.skeleton = skeleton, .harmonics = harmonics};
    dm_prepare_blas();
    DM_ALLOC(skin->markers, skeleton->marker_count, arena, error);
    for (int b = 0; b < skeleton->body_count; b++)
        for (int m = 0; m < skeleton->marker_count; m++)
            if (takes_part[m] && skeleton->markers[m].body == b)
                skin->markers[skin->marker_count++] = m;
    skin->size = 3 * skin->marker_count;
    DM_ALLOC(skin->coefficients, (size_t)(2 * harmonics + 1) * (size_t)skin->size, arena, error);
    DM_ALLOC(skin->shifts, skin->size, arena, error);
    DM_ALLOC(skin->jacobian, (size_t)skeleton->coordinate_count * (size_t)skin->size, arena, error);
    DM_TRY(dm_drivers_create(&skin->drivers, skeleton, arena, error));
    return dm_kinematics_create(skeleton, &skin->kinematics, arena, error);
}

void dm_skin_pose(dm_skin *skin, const double *pose, double phase) {
    double terms[2 * DM_MOST_HARMONICS + 1];
    dm_fourier_terms(phase, skin->harmonics, terms);
    cblas_dgemv(CblasRowMajor, CblasTrans, 2 * skin->harmonics + 1, skin->size, 1,
                skin->coefficients, skin->size, terms, 1, 0, skin->shifts, 1);
    dm_kinematics_update(skin->skeleton, pose, &skin->kinematics);
}

void dm_skin_differentiate(dm_skin *skin, const double *pose) {
    const dm_skeleton *skeleton = skin->skeleton;
    dm_drivers_update(&skin->drivers, skeleton, pose);
    memset(skin->jacobian, 0,
           (size_t)skeleton->coordinate_count * (size_t)skin->size * sizeof *skin->jacobian);
    for (int i = 0; i < skin->marker_count; i++) {
        const dm_marker *marker = &skeleton->markers[skin->markers[i]];
        const dm_transform *body = dm_skin_body(skin, i);
        dm_vec3 point = dm_apply(body, dm_add(marker->location, dm_skin_shift(skin, i)));
        for (int c = 0; c < skeleton->coordinate_count; c++) {
            if (!dm_skeleton_descends(skeleton, marker->body, skeleton->coordinates[c].body))
                continue;
            dm_vec3 velocity =
                dm_unrotate(&body->rotation, dm_twist_at(&skin->kinematics.twists[c], point));
            for (int t = skin->drivers.starts[c]; t < skin->drivers.starts[c + 1]; t++) {
                dm_vec3 *sum =
                    (dm_vec3 *)(skin->jacobian + (ptrdiff_t)skin->drivers.sources[t] * skin->size) +
                    i;
                *sum = dm_add_times(*sum, skin->drivers.slopes[t], velocity);
            }
        }
    }
}

bool dm_skin_orthonormalise(double *rows, int count, int size, double *factor) {
    double trace = 0;
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, count, size, 1, rows, size, 0, factor,
                count);
    for (ptrdiff_t i = 0; i < count; i++)
        trace += factor[i * count + i];
    for (ptrdiff_t i = 0; i < count; i++) /* for the coordinates that no marker shows */
        factor[i * count + i] += 1e-12 * trace + 1e-30;
    if (!dm_cholesky(factor, count))
        return false;
    dm_solve_lower(factor, count, rows, size);
    return true;
}

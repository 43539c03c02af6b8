#include "fitting/scaling/standing.h"

#include "core/base/linalg.h"
#include "fitting/scaling/segments.h"

/* How far a segment's forward axis and its sideways one typically are from level, in degrees; zero
 * where the stance decides. */
static const double TILTS[DM_SEGMENT_COUNT][2] = {[DM_PELVIS] = {6, 2.5},
                                                  [DM_TRUNK] = {6, 3},
                                                  [DM_THIGH] = {5, 0},
                                                  [DM_SHANK] = {5, 0},
                                                  [DM_FOOT] = {3, 4}};

/* A foot is several bodies, so only those with markers of their own count. */
static bool is_judged(const dm_skeleton *skeleton, const dm_sample *sample, int body) {
    int seen = 0;
    for (int m = 0; m < skeleton->marker_count; m++)
        seen += skeleton->markers[m].body == body && sample->weights[m] > 0;
    return seen >= 2 && TILTS[dm_segment_of(&skeleton->bodies[body])][0] > 0;
}

bool dm_is_standing(dm_ik_solver *solver, const dm_sample *sample) {
    const double most_tilt = 25 * DM_DEGREE;
    const dm_skeleton *skeleton = solver->skeleton;
    int judged = 0, upright = 0;
    if (!sample->is_still)
        return false;
    dm_kinematics_update(skeleton, sample->pose, &solver->kinematics);
    for (int b = 1; b < skeleton->body_count; b++)
        if (is_judged(skeleton, sample, b)) {
            judged++;
            upright += solver->kinematics.world_from_body[b].rotation.row[1].e[1] > cos(most_tilt);
        }
    return judged >= 3 && upright == judged;
}

/* The rise of a body's axis is a function of the pose, which follows the parameters as
 * -inverse(H) * cross. turns[coordinate_count] and slopes[count] are workspace. */
static void add_tilt(const dm_elimination *e, int body, int axis, double weight, double *turns,
                     double *slopes, dm_equations *equations) {
    const double marker_scatter = 0.005; /* metres; it widens a tilt that the markers barely show */
    const dm_ik_solver *solver = &e->solver;
    ptrdiff_t n = solver->skeleton->coordinate_count, size = equations->size;
    dm_vec3 direction = dm_column(&solver->kinematics.world_from_body[body].rotation, 2 * axis);
    for (int q = 0; q < n; q++)
        turns[q] = 0;
    for (int q = e->last_coordinates[body]; q != DM_NONE; q = solver->previous_on_path[q])
        turns[q] = dm_cross(solver->kinematics.twists[q].angular, direction).e[1];
    dm_ik_eliminate(solver, turns, 1);
    double typical = TILTS[dm_segment_of(&solver->skeleton->bodies[body])][axis] * DM_DEGREE,
           variance = typical * typical, rise = direction.e[1];
    for (int q = 0; q < n; q++)
        variance += pow(marker_scatter * turns[q], 2);
    /* Geman and McClure's loss lets go of high heels and a split stance. */
    weight /= variance * pow(1 + rise * rise / (9 * variance), 2);
    for (ptrdiff_t i = 0; i < size; i++) {
        slopes[i] = 0;
        for (ptrdiff_t q = 0; q < n; q++)
            slopes[i] -= turns[q] * e->cross[q * size + i];
        equations->gradient[i] += weight * slopes[i] * rise;
    }
    dm_add_gram(equations->hessian, equations->size, weight, slopes, 1);
}

dm_status dm_standing_add(dm_elimination *elimination, const dm_sample *sample, double weight,
                          dm_equations *equations, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_skeleton *skeleton = elimination->solver.skeleton;
    double *turns, *slopes;
    DM_ALLOC(turns, skeleton->coordinate_count, &scratch, error);
    DM_ALLOC(slopes, equations->size, &scratch, error);
    dm_elimination_add(elimination, sample, 0);
    for (int b = 1; b < skeleton->body_count; b++)
        for (int axis = 0; axis < 2 && is_judged(skeleton, sample, b); axis++)
            if (TILTS[dm_segment_of(&skeleton->bodies[b])][axis] > 0)
                add_tilt(elimination, b, axis, weight, turns, slopes, equations);
    return DM_OK;
}

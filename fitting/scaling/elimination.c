#include "fitting/scaling/elimination.h"

#include <string.h>

#include "core/base/linalg.h"

dm_status dm_elimination_create(dm_elimination *elimination, const dm_parameters *parameters,
                                const dm_skeleton *fitted, const dm_ik_goals *goals,
                                dm_arena *arena, dm_error *error) {
    dm_elimination *e = elimination;
    *e = (dm_elimination){.parameters = parameters};
    DM_TRY(dm_ik_solver_create(&e->solver, fitted, goals, arena, error));
    DM_TRY(dm_equations_create(&e->equations, parameters->count, arena, error));
    DM_ALLOC(e->cross, (size_t)fitted->coordinate_count * (size_t)parameters->count, arena, error);
    DM_ALLOC(e->stretches, fitted->body_count, arena, error);
    DM_ALLOC(e->last_coordinates, fitted->body_count, arena, error);
    DM_ALLOC(e->indices, 3 * fitted->body_count, arena, error);
    DM_ALLOC(e->columns, 3 * fitted->body_count, arena, error);
    for (int b = 0; b < fitted->body_count; b++)
        e->last_coordinates[b] = dm_ik_last_on_path(fitted, b);
    return DM_OK;
}

void dm_elimination_clear(dm_elimination *elimination) {
    dm_equations_clear(&elimination->equations);
    elimination->squares = elimination->freedom = 0;
}

static void add_marker(dm_elimination *e, const dm_sample *sample, int m, double weight) {
    const dm_ik_solver *solver = &e->solver;
    const dm_marker *marker = &solver->skeleton->markers[m];
    dm_vec3 point = dm_kinematics_marker(&solver->kinematics, marker),
            miss = dm_sub(point, sample->targets[m]);
    ptrdiff_t size = e->equations.size;
    int count = dm_parameters_list(e->parameters, e->stretches, &solver->kinematics, m, e->indices,
                                   e->columns);
    for (int i = 0; i < count; i++) {
        dm_vec3 weighted = dm_times(weight * sample->weights[m], e->columns[i]);
        double *restrict row = e->equations.hessian + e->indices[i] * size;
        e->equations.gradient[e->indices[i]] += dm_dot(weighted, miss);
        for (int j = 0; j <= i; j++)
            row[e->indices[j]] += dm_dot(weighted, e->columns[j]);
    }
    for (int q = e->last_coordinates[marker->body]; q != DM_NONE; q = solver->previous_on_path[q]) {
        dm_vec3 weighted =
            dm_times(sample->weights[m], dm_twist_at(&solver->kinematics.twists[q], point));
        double *restrict row = e->cross + q * size;
        for (int i = 0; i < count; i++)
            row[e->indices[i]] += dm_dot(weighted, e->columns[i]);
    }
    e->squares += weight * sample->weights[m] * dm_dot(miss, miss);
}

void dm_elimination_add(dm_elimination *elimination, const dm_sample *sample, double weight) {
    dm_elimination *e = elimination;
    const dm_skeleton *generic = e->parameters->generic;
    dm_ik_solver *solver = &e->solver;
    int size = e->equations.size, values = 0;
    memset(e->cross, 0, (size_t)generic->coordinate_count * (size_t)size * sizeof *e->cross);
    dm_ik_linearise(solver, (dm_ik_frame){sample->targets, sample->weights}, sample->pose);
    if (!(solver->total_weight > 0))
        return;
    for (int b = 1; b < generic->body_count; b++)
        e->stretches[b] = dm_skeleton_joint_stretch(generic, b, sample->pose, &solver->kinematics);
    for (int m = 0; m < generic->marker_count; m++)
        if (sample->weights[m] > 0) {
            add_marker(e, sample, m, weight);
            values += 3;
        }
    e->freedom += weight * fmax(values - dm_ik_count_shown(solver), 1);
    dm_ik_eliminate(solver, e->cross, size);
    dm_add_gram(e->equations.hessian, size, -weight, e->cross, generic->coordinate_count);
}

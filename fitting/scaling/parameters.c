#include "fitting/scaling/parameters.h"

#include <string.h>

dm_status dm_parameters_create(dm_parameters *parameters, const dm_skeleton *generic, double size,
                               const bool *moves, dm_arena *arena, dm_error *error) {
    int scale_count = dm_scale_parameter(generic->body_count);
    *parameters = (dm_parameters){.generic = generic, .count = scale_count};
    DM_ALLOC(parameters->offsets, generic->marker_count, arena, error);
    for (int m = 0; m < generic->marker_count; m++) {
        parameters->offsets[m] = moves && moves[m] ? parameters->count : DM_NONE;
        parameters->count += parameters->offsets[m] == DM_NONE ? 0 : 3;
    }
    DM_ALLOC(parameters->values, parameters->count, arena, error);
    for (int i = 0; i < scale_count; i++)
        parameters->values[i] = size;
    return DM_OK;
}

static dm_vec3 vector_at(const dm_parameters *parameters, int first) {
    const double *values = parameters->values + first;
    return dm_vec(values[0], values[1], values[2]);
}

dm_vec3 dm_parameters_offset(const dm_parameters *parameters, int marker) {
    int first = parameters->offsets[marker];
    return first == DM_NONE ? dm_vec(0, 0, 0) : vector_at(parameters, first);
}

dm_status dm_parameters_apply(const dm_parameters *parameters, dm_skeleton *fitted,
                              dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_skeleton *generic = parameters->generic;
    dm_vec3 *scales;
    DM_ALLOC(scales, generic->body_count, &scratch, error);
    scales[DM_GROUND] = dm_vec(1, 1, 1);
    for (int b = 1; b < generic->body_count; b++)
        scales[b] = vector_at(parameters, dm_scale_parameter(b));
    dm_skeleton_scale(generic, scales, fitted);
    for (int m = 0; m < generic->marker_count; m++)
        fitted->markers[m].location =
            dm_add(fitted->markers[m].location, dm_parameters_offset(parameters, m));
    return DM_OK;
}

int dm_parameters_list(const dm_parameters *parameters, const dm_joint_stretch *stretches,
                       const dm_kinematics *kinematics, int m, int *indices, dm_vec3 *columns) {
    const dm_skeleton *generic = parameters->generic;
    const dm_marker *marker = &generic->markers[m];
    const dm_mat3 *rotation = &kinematics->world_from_body[marker->body].rotation;
    int count = 0;
    for (int body = marker->body; body != DM_GROUND; body = generic->bodies[body].parent)
        count += 3;
    for (int body = marker->body, child = DM_NONE, at = count - 3; body != DM_GROUND;
         child = body, body = generic->bodies[body].parent, at -= 3)
        for (int k = 0; k < 3; k++) {
            indices[at + k] = dm_scale_parameter(body) + k;
            columns[at + k] =
                dm_add(stretches[body].by_child[k],
                       child != DM_NONE ? stretches[child].by_parent[k]
                                        : dm_times(marker->location.e[k], dm_column(rotation, k)));
        }
    for (int k = 0; k < 3 && parameters->offsets[m] != DM_NONE; k++, count++) {
        indices[count] = parameters->offsets[m] + k;
        columns[count] = dm_column(rotation, k);
    }
    return count;
}

dm_status dm_equations_create(dm_equations *equations, int size, dm_arena *arena, dm_error *error) {
    equations->size = size;
    DM_ALLOC(equations->hessian, (size_t)size * (size_t)(size + 1), arena, error);
    equations->gradient = equations->hessian + (size_t)size * (size_t)size;
    return DM_OK;
}

void dm_equations_clear(dm_equations *equations) {
    memset(equations->hessian, 0,
           (size_t)equations->size * (size_t)(equations->size + 1) * sizeof(double));
}

void dm_equations_add(dm_equations *sum, double factor, const dm_equations *other) {
    for (ptrdiff_t row = 0; row < sum->size; row++) {
        for (ptrdiff_t i = row * sum->size; i <= row * sum->size + row; i++)
            sum->hessian[i] += factor * other->hessian[i];
        sum->gradient[row] += factor * other->gradient[row];
    }
}

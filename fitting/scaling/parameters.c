#include "fitting/scaling/parameters.h"

#include <string.h>

#include "core/skeleton/scaling.h"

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

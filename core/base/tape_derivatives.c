/* Tangents go forwards for a dozen inputs at once, and for the Hessian the adjoints' tangents then
 * go back. Steps that those inputs do not reach are passed over. */
#include <string.h>

#include "core/base/number.h"
#include "core/base/tape.h"

enum { LANES = 12 };

struct dm_lanes {
    double e[LANES];
};

struct dm_step_value {
    double value, by_a, by_b, curvature, adjoint;
};

dm_status dm_tape_work_create(dm_tape_work *work, int step_count, dm_arena *arena,
                              dm_error *error) {
    DM_ALLOC(work->values, step_count + 1, arena, error);
    DM_ALLOC(work->tangents, step_count + 1, arena, error);
    DM_ALLOC(work->reverse_tangents, step_count + 1, arena, error);
    DM_ALLOC(work->moves, step_count + 1, arena, error);
    DM_ALLOC(work->reverse_moves, step_count + 1, arena, error);
    return DM_OK;
}

void dm_tape_evaluate(const dm_tape *tape, dm_tape_work *work, const double *inputs,
                      double *outputs) {
    struct dm_step_value *values = work->values;
    for (int i = 0; i < tape->input_count; i++)
        values[i] = (struct dm_step_value){.value = inputs[i]};
    for (int i = tape->input_count; i < tape->step_count; i++) {
        const dm_tape_step *step = &tape->steps[i];
        double a = values[step->a].value, b = values[step->b].value, results[3];
        if (step->kind == DM_STEP_SUM) {
            values[i] = (struct dm_step_value){step->j * a + step->k * b, step->j, step->k, 0, 0};
        } else if (step->kind == DM_STEP_PRODUCT) {
            values[i] = (struct dm_step_value){(a + step->j) * (b + step->k), b + step->k,
                                               a + step->j, 1, 0};
        } else { /* as if half of it came through each operand, which are the same */
            step->curve(step->context, step->parameter, step->j * a + step->k, results);
            values[i] = (struct dm_step_value){results[0], step->j * results[1] / 2,
                                               step->j * results[1] / 2,
                                               step->j * step->j * results[2] / 2, 0};
        }
    }
    for (int i = 0; i < tape->output_count; i++)
        outputs[i] =
            tape->outputs[i].scale * values[tape->outputs[i].step].value + tape->outputs[i].offset;
}

static inline void add_lanes(struct dm_lanes *restrict sum, bool *moves, double factor,
                             const struct dm_lanes *restrict more) {
    if (*moves)
        for (int l = 0; l < LANES; l++)
            sum->e[l] += factor * more->e[l];
    else
        for (int l = 0; l < LANES; l++)
            sum->e[l] = factor * more->e[l];
    *moves = true;
}

DM_WIDE_IF_POSSIBLE static void go_forwards(const dm_tape *tape, dm_tape_work *work, int first) {
    struct dm_lanes *tangents = work->tangents;
    bool *moves = work->moves;
    memset(moves, 0, (size_t)tape->step_count * sizeof *moves);
    for (int i = first; i < dm_min(first + LANES, tape->input_count); i++) {
        tangents[i] = (struct dm_lanes){{0}};
        tangents[i].e[i - first] = 1;
        moves[i] = true;
    }
    for (int i = tape->input_count; i < tape->step_count; i++) {
        int a = tape->steps[i].a, b = tape->steps[i].b;
        if (moves[a])
            add_lanes(&tangents[i], &moves[i], work->values[i].by_a, &tangents[a]);
        if (moves[b])
            add_lanes(&tangents[i], &moves[i], work->values[i].by_b, &tangents[b]);
    }
}

DM_WIDE_IF_POSSIBLE static void go_back(const dm_tape *tape, dm_tape_work *work) {
    struct dm_lanes *reverse = work->reverse_tangents;
    bool *moves = work->reverse_moves;
    memset(moves, 0, (size_t)tape->step_count * sizeof *moves);
    for (int i = tape->step_count - 1; i >= tape->input_count; i--) {
        const struct dm_step_value *value = &work->values[i];
        int a = tape->steps[i].a, b = tape->steps[i].b;
        double bend = value->adjoint * value->curvature;
        if (moves[i]) {
            add_lanes(&reverse[a], &moves[a], value->by_a, &reverse[i]);
            add_lanes(&reverse[b], &moves[b], value->by_b, &reverse[i]);
        }
        if (bend != 0 && work->moves[b])
            add_lanes(&reverse[a], &moves[a], bend, &work->tangents[b]);
        if (bend != 0 && work->moves[a])
            add_lanes(&reverse[b], &moves[b], bend, &work->tangents[a]);
    }
}

void dm_tape_jacobian(const dm_tape *tape, dm_tape_work *work, double *jacobian) {
    for (int first = 0; first < tape->input_count; first += LANES) {
        go_forwards(tape, work, first);
        for (ptrdiff_t row = 0; row < tape->output_count; row++) {
            dm_term output = tape->outputs[row];
            for (int l = 0; l < dm_min(LANES, tape->input_count - first); l++)
                jacobian[row * tape->input_count + first + l] =
                    work->moves[output.step] ? output.scale * work->tangents[output.step].e[l] : 0;
        }
    }
}

void dm_tape_hessian(const dm_tape *tape, dm_tape_work *work, const double *weights,
                     double *hessian) {
    struct dm_step_value *values = work->values;
    for (int i = 0; i < tape->step_count; i++)
        values[i].adjoint = 0;
    for (int i = 0; i < tape->output_count; i++)
        values[tape->outputs[i].step].adjoint += weights[i] * tape->outputs[i].scale;
    for (int i = tape->step_count - 1; i >= tape->input_count; i--) {
        values[tape->steps[i].a].adjoint += values[i].adjoint * values[i].by_a;
        values[tape->steps[i].b].adjoint += values[i].adjoint * values[i].by_b;
    }
    for (int first = 0; first < tape->input_count; first += LANES) {
        go_forwards(tape, work, first);
        go_back(tape, work);
        for (ptrdiff_t row = 0; row < tape->input_count; row++)
            for (int l = 0; l < dm_min(LANES, tape->input_count - first); l++)
                hessian[row * tape->input_count + first + l] =
                    work->reverse_moves[row] ? work->reverse_tangents[row].e[l] : 0;
    }
}

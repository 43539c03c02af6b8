#include "simulation/collocation.h"

/* A motor's moment at an effort of one, in body weights times metres. */
static const double MOTOR = 0.25;

typedef struct {
    dm_collocation *problem;
    const dm_preset *preset;
    dm_arena *arena;
    dm_error *error;
} builder;

/* A sum of variables by weights. */
typedef struct {
    int count, columns[2 * DM_SPLINE_REACH];
    double weights[2 * DM_SPLINE_REACH];
} form;

static dm_status add_entry(const builder *b, dm_entries *entries, int row, int column,
                           double value) {
    DM_GROW(entries->rows, entries->count + 1, b->arena, b->error);
    DM_GROW(entries->columns, entries->count + 1, b->arena, b->error);
    DM_GROW(entries->values, entries->count + 1, b->arena, b->error);
    entries->rows[entries->count] = row;
    entries->columns[entries->count] = column;
    entries->values[entries->count++] = value;
    return DM_OK;
}

static dm_status add_row(const builder *b, form f, double lower, double upper) {
    dm_collocation *p = b->problem;
    DM_GROW(p->row_lower, p->row_count + 1, b->arena, b->error);
    DM_GROW(p->row_upper, p->row_count + 1, b->arena, b->error);
    for (int i = 0; i < f.count; i++)
        DM_TRY(add_entry(b, &p->linear, p->row_count, f.columns[i], f.weights[i]));
    p->row_lower[p->row_count] = lower;
    p->row_upper[p->row_count++] = upper;
    return DM_OK;
}

/* The form's columns increase. */
static dm_status add_square(const builder *b, double weight, form f) {
    for (int i = 0; i < f.count && weight > 0; i++)
        for (int j = 0; j <= i; j++)
            DM_TRY(add_entry(b, &b->problem->cost, f.columns[i], f.columns[j],
                             2 * weight * f.weights[i] * f.weights[j]));
    return DM_OK;
}

/* Adds the control points that bear on a node. */
static form add_spline(form f, const dm_collocation *p, int node, int coordinate, double factor,
                       const double *weights) {
    for (int j = 0; j < DM_SPLINE_REACH; j++) {
        f.columns[f.count] = dm_control_index(p, node + j, coordinate);
        f.weights[f.count++] = factor * weights[j];
    }
    return f;
}

static const dm_coordinate *coordinate_of(const dm_collocation *p, int index) {
    return &p->plant->skeleton->coordinates[p->plant->free[index]];
}

static double reference_at(const dm_collocation *p, int node, int index, int order) {
    dm_state state = dm_trajectory_state(&p->reference->estimate.movement, node);
    return (order == 0   ? state.pose
            : order == 1 ? state.speeds
                         : state.accelerations)[p->plant->free[index]];
}

void dm_collocation_state(const dm_collocation *problem, const double *variables, int node,
                          double *state) {
    for (int i = 0; i < problem->plant->count; i++)
        for (int order = 0; order < 3; order++) {
            double sum = reference_at(problem, node, i, order);
            for (int j = 0; j < DM_SPLINE_REACH; j++)
                sum += problem->basis[order][j] * variables[dm_control_index(problem, node + j, i)];
            *state++ = sum;
        }
    *state = problem->reference->floor + DM_STRAY_UNIT * variables[dm_floor_index(problem)];
}

static dm_status lay_out(const builder *b) {
    const double shapes[3][DM_SPLINE_REACH] = {
        {1, 26, 66, 26, 1}, {-5, -50, 0, 50, 5}, {20, 40, -120, 40, 20}};
    dm_collocation *p = b->problem;
    const dm_plant *plant = p->plant;
    double weight = DM_GRAVITY * dm_skeleton_mass(plant->skeleton);
    int driven = 0;
    DM_ALLOC(p->driven, plant->count, b->arena, b->error);
    DM_ALLOC(p->strengths, plant->count, b->arena, b->error);
    DM_ALLOC(p->row_units, plant->count, b->arena, b->error);
    for (int i = 0; i < 3 * DM_SPLINE_REACH; i++) {
        int order = i / DM_SPLINE_REACH;
        p->basis[order][i % DM_SPLINE_REACH] =
            DM_STRAY_UNIT * shapes[order][i % DM_SPLINE_REACH] / 120 *
            pow(p->reference->estimate.movement.motion.rate, order);
    }
    for (int i = 0; i < plant->count; i++) {
        p->row_units[i] = weight * (coordinate_of(p, i)->type == DM_TRANSLATIONAL ? 1 : 0.2);
        p->driven[driven] = i;
        p->strengths[driven] =
            plant->drives[i] == DM_BY_MOTOR ? MOTOR * weight
            : plant->drives[i] == DM_BY_MUSCLES
                ? dm_preset_value(b->preset->reserves, coordinate_of(p, i)->name, 0)
                : 0;
        driven += p->strengths[driven] > 0;
    }
    p->effort_count = plant->muscle_count + driven;
    p->variable_count = dm_effort_index(p, p->nodes, 0) + 1;
    DM_ALLOC(p->lower, p->variable_count, b->arena, b->error);
    DM_ALLOC(p->upper, p->variable_count, b->arena, b->error);
    for (int i = 0; i < p->variable_count; i++) {
        p->lower[i] = -INFINITY;
        p->upper[i] = INFINITY;
    }
    return DM_OK;
}

/* Their nonlinear parts are not here. */
static dm_status add_equations(const builder *b, int node) {
    const dm_collocation *p = b->problem;
    for (int i = 0, effort = p->plant->muscle_count; i < p->plant->count; i++) {
        form f = {0};
        int driven = effort - p->plant->muscle_count;
        if (effort < p->effort_count && p->driven[driven] == i) {
            f = (form){
                1, {dm_effort_index(p, node, effort++)}, {-p->strengths[driven] / p->row_units[i]}};
            DM_TRY(add_square(
                b, p->plant->drives[i] == DM_BY_MOTOR ? b->preset->motor : b->preset->activation,
                (form){1, {f.columns[0]}, {1}}));
        }
        DM_TRY(add_row(b, f, 0, 0));
    }
    return DM_OK;
}

/* An excitation from 0 to 1 bounds how fast an activation falls and rises (De Groote et al. 2009).
 */
static dm_status add_muscle(const builder *b, int node, int m) {
    dm_collocation *p = b->problem;
    int now = dm_effort_index(p, node, m), before = now - p->effort_count;
    double rate = p->reference->estimate.movement.motion.rate,
           falling = exp(-1 / (rate * DM_DEACTIVATION_TIME)),
           rising = exp(-1 / (rate * DM_ACTIVATION_TIME));
    p->lower[now] = 0;
    p->upper[now] = 1;
    DM_TRY(add_square(b, b->preset->activation, (form){1, {now}, {1}}));
    if (node == 0)
        return DM_OK;
    DM_TRY(add_square(b, b->preset->activation_rate, (form){2, {before, now}, {-rate, rate}}));
    DM_TRY(add_row(b, (form){2, {before, now}, {-falling, 1}}, 0, INFINITY));
    return add_row(b, (form){2, {before, now}, {-rising, 1}}, -INFINITY, 1 - rising);
}

static dm_status add_tracking(const builder *b, int i) {
    const double untracked = 0.01; /* of the toes, which only keeps them steady */
    dm_collocation *p = b->problem;
    const dm_coordinate *coordinate = coordinate_of(p, i);
    double weight = p->plant->drives[i] == DM_SPRUNG
                        ? untracked
                        : dm_preset_value(b->preset->coordinates, coordinate->name, 1);
    for (int node = 0; node < p->nodes; node++)
        for (int order = 0; order < 3; order++)
            DM_TRY(add_square(b, weight * b->preset->tracking[order],
                              add_spline((form){0}, p, node, i, 1, p->basis[order])));
    for (int node = 0; node < p->nodes && p->plant->drives[i] == DM_BY_MUSCLES; node++) {
        const double give = 0.01; /* radians beyond a limit */
        double value = reference_at(p, node, i, 0);
        int point = dm_control_index(p, node + DM_SPLINE_REACH / 2, i);
        p->lower[point] =
            fmax(-DM_WIDEST_STRAY,
                 coordinate->clamped ? fmin(coordinate->minimum - value, 0) - give : -INFINITY) /
            DM_STRAY_UNIT;
        p->upper[point] =
            fmin(DM_WIDEST_STRAY,
                 coordinate->clamped ? fmax(coordinate->maximum - value, 0) + give : INFINITY) /
            DM_STRAY_UNIT;
    }
    return DM_OK;
}

static dm_status add_ends(const builder *b, int i) {
    const double natural[2][DM_SPLINE_REACH] = {{-1, 2, 0, -2, 1},
                                                {1, -4, 6, -4, 1}}; /* derivatives 3 and 4 */
    const dm_collocation *p = b->problem;
    int last = p->nodes - 1;
    const int *ends = p->reference->ends;
    for (int k = 0; k < 4; k++)
        DM_TRY(add_row(b, add_spline((form){0}, p, k / 2 * last, i, 1, natural[k % 2]), 0, 0));
    for (int order = 0; order < 2 && p->reference->comes_back &&
                        dm_preset_is_periodic(b->preset, coordinate_of(p, i)->name);
         order++) {
        double gap = reference_at(p, ends[1], i, order) - reference_at(p, ends[0], i, order);
        form start = add_spline((form){0}, p, ends[0], i, 1, p->basis[order]);
        DM_TRY(add_row(b, add_spline(start, p, ends[1], i, -1, p->basis[order]), gap, gap));
    }
    return DM_OK;
}

dm_status dm_collocation_create(dm_collocation *problem, const dm_plant *plant,
                                const dm_reference *reference, const dm_preset *preset,
                                dm_arena *arena, dm_error *error) {
    const builder b = {problem, preset, arena, error};
    *problem = (dm_collocation){
        .plant = plant, .reference = reference, .nodes = reference->estimate.loads.frame_count};
    DM_TRY(lay_out(&b));
    for (int node = 0; node < problem->nodes; node++)
        DM_TRY(add_equations(&b, node));
    for (int node = 0; node < problem->nodes; node++)
        for (int m = 0; m < plant->muscle_count; m++)
            DM_TRY(add_muscle(&b, node, m));
    for (int i = 0; i < plant->count; i++) {
        DM_TRY(add_tracking(&b, i));
        DM_TRY(add_ends(&b, i));
    }
    return DM_OK;
}

#include "fitting/balance/terms.h"

#include <string.h>

#include "core/base/linalg.h"

enum { ROWS = 6, POSE = 0, SHARED = 1 };

/* Standard deviations in one frame: metres of the markers' weighted RMS; body weights; body weights
 * times lengths; radians or metres of a coordinate that no marker shows, and beyond a limit. */
static const double MARKERS = 0.0014, FORCE = 0.003, MOMENT = 0.0015, UNSEEN = 0.1, BEYOND = 0.005;

dm_status dm_terms_create(dm_terms *terms, const dm_composition *composition,
                          const dm_skeleton *skeleton, const dm_freedoms *freedoms, dm_arena *arena,
                          dm_error *error) {
    const double length_at_70_kg = 0.95;
    size_t size = (size_t)freedoms->count,
           columns = DM_BIAS_COLUMNS + (size_t)composition->count + 1;
    dm_ik_goals *goals;
    *terms = (dm_terms){composition, skeleton, freedoms,
                        .length = length_at_70_kg * cbrt(composition->mass / 70)};
    DM_ALLOC(goals, 1, arena, error);
    DM_TRY(dm_ik_goals_create(goals, skeleton, arena, error));
    DM_TRY(dm_ik_solver_create(&terms->solver, skeleton, goals, arena, error));
    DM_TRY(dm_instant_create(&terms->instant, skeleton, arena, error));
    DM_TRY(dm_response_create(&terms->response, skeleton, arena, error));
    DM_ALLOC(terms->stretches, skeleton->body_count, arena, error);
    DM_ALLOC(terms->hessian, size * size, arena, error);
    DM_ALLOC(terms->cross, size * columns, arena, error);
    DM_ALLOC(terms->rows, size * ROWS * DM_SPAN, arena, error);
    DM_ALLOC(terms->sides, ROWS * columns, arena, error);
    DM_ALLOC(terms->by, composition->count, arena, error);
    for (int kind = POSE; kind <= SHARED; kind++) {
        size_t most = columns + (size_t)terms->instant.drivers.starts[skeleton->coordinate_count];
        DM_ALLOC(terms->indices[kind], most, arena, error);
        DM_ALLOC(terms->moves[kind], most, arena, error);
    }
    return DM_OK;
}

static bool has_composition(const dm_piece_equations *equations) {
    return equations->band.columns > DM_BIAS_COLUMNS + 1;
}

/* A freedom may be listed twice, if it also drives another coordinate on the way. */
static int list_freedoms(dm_terms *t, int body, dm_vec3 point) {
    const dm_drivers *drivers = &t->instant.drivers;
    int count = 0;
    for (int c = dm_ik_last_on_path(t->skeleton, body); c != DM_NONE;
         c = t->solver.previous_on_path[c]) {
        dm_vec3 move = dm_twist_at(&t->response.dynamics.kinematics.twists[c], point);
        for (int d = drivers->starts[c]; d < drivers->starts[c + 1]; d++, count++) {
            t->indices[POSE][count] = t->freedoms->places[drivers->sources[d]];
            t->moves[POSE][count] = dm_times(drivers->slopes[d], move);
        }
    }
    return count;
}

static void add_products(double *row, dm_vec3 weighted, const int *indices, const dm_vec3 *moves,
                         int count) {
    for (int i = 0; i < count; i++)
        row[indices[i]] += dm_dot(weighted, moves[i]);
}

static void add_marker(dm_terms *t, int m, dm_vec3 point, dm_vec3 miss, double weight,
                       dm_piece_equations *equations) {
    ptrdiff_t columns = equations->band.columns, size = t->freedoms->count;
    int *shared = t->indices[SHARED], count = 0;
    int moving = list_freedoms(t, t->skeleton->markers[m].body, point);
    if (has_composition(equations))
        count = dm_parameters_list(&t->composition->shape, t->stretches,
                                   &t->response.dynamics.kinematics, m, shared, t->moves[SHARED]);
    for (int i = 0; i < count; i++)
        shared[i] += DM_BIAS_COLUMNS;
    shared[count] = (int)columns - 1;
    t->moves[SHARED][count++] = miss;
    for (int i = 0; i < moving; i++) {
        dm_vec3 weighted = dm_times(weight, t->moves[POSE][i]);
        int row = t->indices[POSE][i];
        add_products(t->hessian + row * size, weighted, t->indices[POSE], t->moves[POSE], moving);
        add_products(t->cross + row * columns, weighted, shared, t->moves[SHARED], count);
    }
    for (int i = 0; i < count; i++)
        add_products(equations->border.hessian + shared[i] * columns,
                     dm_times(weight, t->moves[SHARED][i]), shared, t->moves[SHARED], i + 1);
}

static double add_markers(dm_terms *t, const dm_piece *piece, dm_piece_equations *equations) {
    const dm_skeleton *start = &t->composition->start;
    const dm_kinematics *kinematics = &t->response.dynamics.kinematics;
    double cost = 0;
    for (int b = 1; b < start->body_count && equations && has_composition(equations); b++)
        t->stretches[b] = dm_skeleton_joint_stretch(start, b, t->instant.values[0], kinematics);
    for (int m = 0; m < start->marker_count; m++) {
        double weight = piece->trial->marker_weights[m] / (MARKERS * MARKERS);
        if (weight == 0)
            continue;
        dm_vec3 point = dm_kinematics_marker(kinematics, &t->skeleton->markers[m]);
        dm_vec3 miss =
            dm_sub(point, dm_kinematics_marker(&t->solver.kinematics, &start->markers[m]));
        cost += weight * dm_dot(miss, miss);
        if (equations)
            add_marker(t, m, point, miss, weight, equations);
    }
    return cost;
}

static double hold(dm_terms *t, ptrdiff_t freedom, double miss, double deviation,
                   const dm_piece_equations *equations) {
    double weight = 1 / (deviation * deviation);
    if (equations) {
        t->hessian[freedom * (t->freedoms->count + 1)] += weight;
        t->cross[(freedom + 1) * equations->band.columns - 1] += weight * miss;
    }
    return weight * miss * miss;
}

static double add_coordinates(dm_terms *t, dm_piece_equations *equations) {
    const dm_ik_limits *limits = &t->solver.limits;
    double cost = 0;
    for (int c = 0; c < t->skeleton->coordinate_count; c++) {
        ptrdiff_t k = t->freedoms->places[c];
        if (k == DM_NONE)
            continue;
        double value = t->instant.values[0][c];
        double beyond = fmin(value - limits->lower[c], 0) + fmax(value - limits->upper[c], 0);
        cost += hold(t, k, t->instant.corrections[0][k], UNSEEN, equations);
        if (equations)
            equations->stiffness[k] += t->hessian[k * (t->freedoms->count + 1)];
        if (beyond != 0)
            cost += hold(t, k, beyond, BEYOND, equations);
    }
    return cost;
}

/* From the frame's pose to the control points that shape it. */
static void spread(const dm_terms *t, dm_band *band) {
    const double *shares = t->instant.shares[0];
    ptrdiff_t size = band->size, stride = dm_band_stride(band);
    for (int i = 0; i < DM_SPAN; i++) {
        double *restrict side = dm_band_side(band, t->instant.control + i, 0);
        for (ptrdiff_t k = 0; k < size * band->columns; k++)
            side[k] += shares[i] * t->cross[k];
        for (int j = 0; j <= i; j++) {
            double *restrict block =
                dm_band_block(band, t->instant.control + i, t->instant.control + j);
            double share = shares[i] * shares[j];
            for (ptrdiff_t row = 0; row < size; row++)
                for (ptrdiff_t k = 0; k < size; k++)
                    block[row * stride + k] += share * t->hessian[row * size + k];
        }
    }
}

/* How a wrench counts in the residual's six rows. */
typedef struct {
    dm_vec3 about;
    double force, moment;
} gauge;

static void add_column(const gauge *g, double factor, dm_wrench wrench, double *column,
                       ptrdiff_t stride) {
    dm_vec3 moment = dm_moment_about(wrench, g->about);
    for (int k = 0; k < 3; k++) {
        column[k * stride] += factor * g->force * wrench.force.e[k];
        column[(3 + k) * stride] += factor * g->moment * moment.e[k];
    }
}

static void fill_rows(dm_terms *t, const gauge *g) {
    const dm_instant *instant = &t->instant;
    ptrdiff_t size = t->freedoms->count;
    memset(t->rows, 0, (size_t)size * ROWS * DM_SPAN * sizeof *t->rows);
    for (int c = 0; c < t->skeleton->coordinate_count; c++) {
        dm_wrench by[DM_ORDERS];
        if (!dm_skeleton_descends(t->skeleton, t->skeleton->coordinates[c].body,
                                  t->composition->root))
            continue;
        dm_response_to_coordinate(&t->response, c, by);
        for (ptrdiff_t i = 0; i < DM_SPAN; i++) {
            dm_wrench sum = {0};
            for (int order = 0; order < DM_ORDERS; order++)
                sum = dm_wrench_add(sum, instant->shares[order][i], by[order]);
            for (int d = instant->drivers.starts[c]; d < instant->drivers.starts[c + 1]; d++)
                add_column(g, instant->drivers.slopes[d], sum,
                           t->rows + i * size + t->freedoms->places[instant->drivers.sources[d]],
                           DM_SPAN * size);
        }
    }
}

static double add_residual(dm_terms *t, const dm_piece *piece, int frame, dm_state state,
                           dm_piece_equations *equations) {
    const dm_composition *composition = t->composition;
    double weight = composition->mass * DM_GRAVITY;
    gauge g = {dm_subtree_centre(&composition->start, &t->solver.kinematics, composition->root),
               1 / (FORCE * weight), 1 / (MOMENT * weight * t->length)};
    dm_wrench measured = dm_loads_total(piece->trial->loads, frame);
    dm_wrench left =
        dm_wrench_add(t->response.dynamics.transmitted[composition->root], -1, measured);
    dm_wrench biases[DM_BIAS_COLUMNS] = {
        dm_force_at(dm_unit_axis(0), g.about),
        {dm_times(1 / weight, measured.force), dm_times(1 / weight, measured.moment)},
        dm_force_at(dm_unit_axis(2), g.about)};
    double misses[ROWS] = {0}, cost = 0;
    for (int k = 0; k < DM_BIAS_COLUMNS; k++)
        left = dm_wrench_add(left, -piece->bias.e[k], biases[k]);
    add_column(&g, 1, left, misses, 1);
    for (int k = 0; k < ROWS; k++)
        cost += misses[k] * misses[k];
    if (!equations)
        return cost;
    int columns = equations->band.columns;
    dm_response_linearise(&t->response, state);
    fill_rows(t, &g);
    memset(t->sides, 0, (size_t)columns * ROWS * sizeof *t->sides);
    for (int k = 0; k < DM_BIAS_COLUMNS; k++)
        add_column(&g, -1, biases[k], t->sides + k, columns);
    if (has_composition(equations)) {
        dm_composition_respond(composition, &t->response, t->by);
        for (int i = 0; i < composition->count; i++)
            add_column(&g, 1, t->by[i], t->sides + DM_BIAS_COLUMNS + i, columns);
    }
    add_column(&g, 1, left, t->sides + columns - 1, columns);
    dm_band_add_rows(&equations->band, t->instant.control, t->rows, t->sides, ROWS);
    dm_add_gram(equations->border.hessian, columns, 1, t->sides, ROWS);
    return cost;
}

double dm_terms_add(dm_terms *terms, const dm_piece *piece, int frame,
                    dm_piece_equations *equations) {
    dm_terms *t = terms;
    size_t size = (size_t)t->freedoms->count;
    dm_state state = dm_piece_evaluate(piece, t->skeleton, frame, &t->instant);
    dm_response_solve(&t->response, state);
    dm_kinematics_update(&t->composition->start,
                         dm_trajectory_state(piece->trial->movement, frame).pose,
                         &t->solver.kinematics);
    if (equations) {
        memset(t->hessian, 0, size * size * sizeof *t->hessian);
        memset(t->cross, 0, size * (size_t)equations->band.columns * sizeof *t->cross);
    }
    double cost = add_markers(t, piece, equations);
    cost += add_coordinates(t, equations);
    if (equations)
        spread(t, &equations->band);
    if (dm_loads_sum_is_known(piece->trial->loads, frame))
        cost += add_residual(t, piece, frame, state, equations);
    return cost;
}

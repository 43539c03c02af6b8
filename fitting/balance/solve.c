#include "fitting/balance/solve.h"

#include <string.h>

#include "core/base/linalg.h"
#include "core/base/number.h"

static dm_status create_equations(dm_piece_equations *equations, const dm_piece *piece, int shared,
                                  dm_arena *arena, dm_error *error) {
    int columns = DM_BIAS_COLUMNS + shared + 1;
    DM_TRY(dm_band_create(&equations->band, piece->control_count, piece->freedoms->count,
                          DM_SPAN - 1, columns, arena, error));
    DM_ALLOC(equations->stiffness, piece->freedoms->count, arena, error);
    return dm_equations_create(&equations->border, columns, arena, error);
}

/* The correction's jerk costs as much as its size at `bend` Hz. That carries it smoothly through
 * frames whose loads are unknown. */
static double add_jerk(const dm_piece *piece, const double *stiffness, dm_band *band) {
    enum { POINTS = 4 };
    const double bend = 6, differences[POINTS] = {-1, 3, -3, 1};
    double price = pow(2 * DM_PI * bend * piece->spacing, -6) / piece->control_count, cost = 0;
    ptrdiff_t size = piece->freedoms->count;
    for (int first = 0; first + POINTS <= piece->control_count; first++)
        for (ptrdiff_t k = 0; k < size; k++) {
            double jerk = 0, weight = price * stiffness[k];
            for (ptrdiff_t i = 0; i < POINTS; i++)
                jerk += differences[i] * piece->controls[(first + i) * size + k];
            cost += weight * jerk * jerk;
            for (int i = 0; i < POINTS && band; i++) {
                dm_band_side(band, first + i, (int)k)[band->columns - 1] +=
                    weight * differences[i] * jerk;
                for (int j = 0; j <= i; j++)
                    dm_band_block(band, first + i, first + j)[k * dm_band_stride(band) + k] +=
                        weight * differences[i] * differences[j];
            }
        }
    return cost;
}

static double add_bias(const dm_piece *piece, const dm_terms *terms, dm_equations *border) {
    /* In body weights, over one second. */
    const double deviations[DM_BIAS_COLUMNS] = {0.005, 0.03, 0.005};
    double cost = 0, rate = piece->trial->movement->motion.rate;
    for (int k = 0; k < DM_BIAS_COLUMNS; k++) {
        double weight = rate * pow(deviations[k] * terms->composition->mass * DM_GRAVITY, -2);
        cost += weight * piece->bias.e[k] * piece->bias.e[k];
        if (border) {
            *dm_equations_at(border, k, k) += weight;
            *dm_equations_at(border, border->size - 1, k) += weight * piece->bias.e[k];
        }
    }
    return cost;
}

static double find_cost(const dm_piece *piece, dm_terms *terms, const double *stiffness,
                        dm_piece_equations *equations) {
    double cost = 0;
    for (int frame = piece->first; frame < piece->first + piece->count; frame++)
        cost += dm_terms_add(terms, piece, frame, equations);
    return cost + add_jerk(piece, stiffness, equations ? &equations->band : NULL) +
           add_bias(piece, terms, equations ? &equations->border : NULL);
}

static dm_status refuse(const dm_piece *piece, dm_error *error) {
    const dm_balance_trial *trial = piece->trial;
    return DM_BAD_INPUT(error,
                        "%s: from %g s on, the motion cannot be fitted to the forces of %s; check "
                        "the values there",
                        trial->movement->path, trial->movement->motion.times[piece->first],
                        trial->loads->source);
}

/* Leaves the border with the correction eliminated. */
static dm_status linearise(const dm_piece *piece, dm_terms *terms, dm_piece_equations *equations,
                           double *cost, dm_error *error) {
    dm_band *band = &equations->band;
    *cost = find_cost(piece, terms, equations->stiffness, equations);
    if (!isfinite(*cost) || !dm_band_reduce(band))
        return refuse(piece, error);
    dm_add_gram(equations->border.hessian, band->columns, -1, band->sides,
                band->count * band->size);
    return DM_OK;
}

/* Takes the step, or as much of it as lowers the cost. `*gain` is the share of the cost saved. */
static dm_status step(dm_piece *piece, dm_terms *terms, double *gain, dm_error *error) {
    enum { HALVINGS = 8, B = DM_BIAS_COLUMNS };
    DM_SCRATCH(scratch);
    dm_piece_equations equations;
    dm_piece tried = *piece;
    ptrdiff_t count = (ptrdiff_t)piece->control_count * piece->freedoms->count;
    double cost, own[B * B], bias[B];
    DM_TRY(create_equations(&equations, piece, 0, &scratch, error));
    DM_ALLOC(tried.controls, count, &scratch, error);
    DM_TRY(linearise(piece, terms, &equations, &cost, error));
    for (int i = 0; i < B; i++) {
        bias[i] = -*dm_equations_at(&equations.border, B, i);
        for (int j = 0; j < B; j++)
            own[i * B + j] = *dm_equations_at(&equations.border, i, j);
    }
    if (!dm_solve(own, B, bias))
        return refuse(piece, error);
    dm_band_substitute(&equations.band);
    *gain = 0;
    for (int halving = 0; halving < HALVINGS && !(*gain > 0); halving++) {
        double share = ldexp(1, -halving);
        tried.bias = dm_add_times(piece->bias, share, dm_vec(bias[0], bias[1], bias[2]));
        for (ptrdiff_t i = 0; i < count; i++) {
            const double *side = equations.band.sides + i * (B + 1);
            tried.controls[i] =
                piece->controls[i] -
                share * (side[B] + side[0] * bias[0] + side[1] * bias[1] + side[2] * bias[2]);
        }
        *gain = 1 - find_cost(&tried, terms, equations.stiffness, NULL) / cost;
    }
    if (*gain > 0) {
        piece->bias = tried.bias;
        memcpy(piece->controls, tried.controls, (size_t)count * sizeof *tried.controls);
    }
    return DM_OK;
}

dm_status dm_piece_solve(dm_piece *piece, dm_terms *terms, int steps, dm_error *error) {
    const double settled = 0.05;
    double gain = 1;
    for (int i = 0; i < steps && gain > settled; i++)
        DM_TRY(step(piece, terms, &gain, error));
    return DM_OK;
}

dm_status dm_piece_reduce(const dm_piece *piece, dm_terms *terms, dm_equations *equations,
                          dm_error *error) {
    DM_SCRATCH(scratch);
    dm_piece_equations all;
    const dm_equations *border = &all.border;
    double cost, rate = piece->trial->movement->motion.rate;
    DM_TRY(create_equations(&all, piece, equations->size, &scratch, error));
    DM_TRY(linearise(piece, terms, &all, &cost, error));
    for (int k = 0; k < DM_BIAS_COLUMNS; k++)
        for (int i = k + 1; i < border->size; i++) {
            double factor = *dm_equations_at(border, i, k) / *dm_equations_at(border, k, k);
            for (int j = k + 1; j <= i; j++)
                *dm_equations_at(border, i, j) -= factor * *dm_equations_at(border, j, k);
        }
    for (int i = 0; i < equations->size; i++) {
        equations->gradient[i] =
            *dm_equations_at(border, border->size - 1, DM_BIAS_COLUMNS + i) / rate;
        for (int j = 0; j <= i; j++)
            *dm_equations_at(equations, i, j) =
                *dm_equations_at(border, DM_BIAS_COLUMNS + i, DM_BIAS_COLUMNS + j) / rate;
    }
    return DM_OK;
}

/* The composition is refined on a sample of short pieces, with their corrections eliminated. Then
 * each trial is corrected in long pieces, which overlap and are blended. */
#include "fitting/balance/balance.h"

#include <string.h>

#include "core/base/linalg.h"
#include "core/base/number.h"
#include "fitting/balance/solve.h"

/* Seconds. */
static const double SAMPLE = 2.5, SAMPLES = 25, LONGEST = 20, OVERLAP = 4;

typedef struct {
    const dm_balance_problem *problem;
    dm_skeleton *skeleton;
    dm_composition composition;
    dm_freedoms freedoms;
    dm_piece *pieces;
    int count;
} balancer;

/* Cuts each trial into even pieces of at most `longest` seconds, which share `overlap`. */
static dm_status cut_pieces(balancer *b, double longest, double overlap, dm_arena *arena,
                            dm_error *error) {
    b->pieces = NULL;
    b->count = 0;
    for (int i = 0; i < b->problem->count; i++) {
        const dm_balance_trial *trial = &b->problem->trials[i];
        const dm_motion *motion = &trial->movement->motion;
        int shared = (int)fmin(overlap * motion->rate, motion->frame_count - 2);
        ptrdiff_t own = motion->frame_count - shared;
        int parts = (int)ceil((double)own / fmax((longest - overlap) * motion->rate, 4));
        DM_GROW(b->pieces, b->count + parts, arena, error);
        for (int part = 0; part < parts; part++) {
            int first = (int)(own * part / parts), end = (int)(own * (part + 1) / parts) + shared;
            b->pieces[b->count++] =
                (dm_piece){.trial = trial, .first = first, .count = end - first};
        }
    }
    return DM_OK;
}

static double known_time(const dm_piece *piece) {
    double sum = 0;
    for (int i = 0; i < piece->count; i++)
        sum += dm_loads_sum_is_known(piece->trial->loads, piece->first + i);
    return sum / piece->trial->movement->motion.rate;
}

/* Keeps pieces that are spread evenly over the time whose loads are known. */
static void thin_pieces(balancer *b) {
    double total = 0, credit = 0.5;
    int kept = 0;
    for (int i = 0; i < b->count; i++)
        total += known_time(&b->pieces[i]);
    for (int i = 0; i < b->count; i++) {
        if (known_time(&b->pieces[i]) == 0)
            continue;
        credit += fmin(SAMPLES / total, 1);
        if (credit >= 1) {
            credit -= 1;
            b->pieces[kept++] = b->pieces[i];
        }
    }
    b->count = kept;
}

static dm_status start_pieces(balancer *b, dm_arena *arena, dm_error *error) {
    for (int i = 0; i < b->count; i++) {
        dm_piece *piece = &b->pieces[i];
        DM_TRY(dm_piece_create(piece, piece->trial, &b->freedoms, piece->first, piece->count, arena,
                               error));
    }
    return DM_OK;
}

static dm_status solve_piece(const balancer *b, dm_piece *piece, int steps, dm_equations *equations,
                             dm_error *error) {
    DM_SCRATCH(scratch);
    dm_terms terms;
    DM_TRY(dm_terms_create(&terms, &b->composition, b->skeleton, &b->freedoms, &scratch, error));
    DM_TRY(dm_piece_solve(piece, &terms, steps, error));
    return equations ? dm_piece_reduce(piece, &terms, equations, error) : DM_OK;
}

/* equations: [count], or NULL. */
static dm_status solve_pieces(balancer *b, int steps, dm_equations *equations, const char *task,
                              dm_error *error) {
    dm_loop_error failure = {0};
    int done = 0;
#pragma omp parallel for schedule(dynamic)
    for (int i = 0; i < b->count; i++) {
        dm_error fault;
        if (solve_piece(b, &b->pieces[i], steps, equations ? &equations[i] : NULL, &fault) != DM_OK)
            dm_loop_error_keep(&failure, i, &fault);
#pragma omp critical(dm_balance)
        dm_progress_advance(b->problem->progress, task, ++done, b->count, "");
    }
    return dm_loop_error_finish(&failure, error);
}

/* The markers' errors repeat from stride to stride, so all pieces together count for no more than a
 * few independent frames. Their mean bias is the weight that the skeleton has too much. */
static dm_status move_composition(balancer *b, dm_equations *each, dm_error *error) {
    const double independent_frames = 4;
    DM_SCRATCH(scratch);
    dm_composition *c = &b->composition;
    dm_equations sum;
    double time = 0, excess = 0;
    DM_TRY(dm_equations_create(&sum, c->count, &scratch, error));
    for (int i = 0; i < b->count; i++) {
        time += known_time(&b->pieces[i]);
        excess += known_time(&b->pieces[i]) * b->pieces[i].bias.e[1];
    }
    for (int i = 0; i < b->count; i++) {
        dm_equations_add(&sum, independent_frames / fmax(time, 1), &each[i]);
        b->pieces[i].bias.e[1] -= excess / time;
    }
    for (int i = 0; i < c->count; i++) {
        *dm_equations_at(&sum, i, i) += 1 / (c->play[i] * c->play[i]);
        sum.gradient[i] += (c->values[i] - c->usual[i]) / (c->play[i] * c->play[i]);
    }
    if (!dm_cholesky(sum.hessian, c->count))
        return DM_BAD_INPUT(error,
                            "%s: the masses cannot be fitted to these forces; check their values",
                            b->problem->trials->loads->source);
    dm_solve_cholesky(sum.hessian, c->count, sum.gradient, 1);
    for (int i = 0; i < c->count; i++)
        c->values[i] -= sum.gradient[i];
    c->mass /= 1 + excess / time / (c->mass * DM_GRAVITY);
    return dm_composition_apply(c, b->skeleton, error);
}

static dm_status refine_composition(balancer *b, dm_error *error) {
    enum { ROUNDS = 2, STEPS = 2 };
    DM_SCRATCH(scratch);
    dm_equations *each;
    DM_TRY(cut_pieces(b, SAMPLE, 0, &scratch, error));
    thin_pieces(b);
    DM_TRY(start_pieces(b, &scratch, error));
    DM_ALLOC(each, b->count, &scratch, error);
    for (int i = 0; i < b->count; i++)
        DM_TRY(dm_equations_create(&each[i], b->composition.count, &scratch, error));
    for (int round = 0; round < ROUNDS && b->count > 0; round++) {
        DM_TRY(solve_pieces(b, round == 0 ? STEPS : 1, each, "fitting masses", error));
        DM_TRY(move_composition(b, each, error));
    }
    return DM_OK;
}

/* Takes over from the piece before, which ends at frame `covered`, in the middle of their overlap.
 */
static void blend(const balancer *b, const dm_piece *piece, int covered, dm_instant *instant,
                  dm_motion *motion) {
    for (int frame = piece->first; frame < piece->first + piece->count; frame++) {
        double along =
            frame >= covered
                ? 1
                : dm_clamp(2.0 * (frame - piece->first) / (covered - piece->first) - 0.5, 0, 1);
        double share = along * along * (3 - 2 * along), *pose = dm_motion_pose(motion, frame);
        dm_state state = dm_piece_evaluate(piece, b->skeleton, frame, instant);
        for (int c = 0; c < motion->coordinate_count; c++)
            pose[c] += share * (state.pose[c] - pose[c]);
        dm_skeleton_apply_couplings(b->skeleton, pose);
    }
}

dm_status dm_balance(const dm_balance_problem *problem, dm_skeleton *skeleton,
                     dm_motion *const *motions, dm_vec3 *offsets, dm_error *error) {
    enum { MOST_STEPS = 10 };
    DM_SCRATCH(scratch);
    balancer b = {problem, skeleton, .count = 0};
    dm_instant instant;
    DM_TRY(
        dm_composition_create(&b.composition, skeleton, problem->moves_markers, &scratch, error));
    DM_TRY(dm_freedoms_create(&b.freedoms, skeleton, &scratch, error));
    DM_TRY(dm_instant_create(&instant, skeleton, &scratch, error));
    DM_TRY(refine_composition(&b, error));
    DM_TRY(cut_pieces(&b, LONGEST, OVERLAP, &scratch, error));
    DM_TRY(start_pieces(&b, &scratch, error));
    DM_TRY(solve_pieces(&b, MOST_STEPS, NULL, "balancing", error));
    for (int i = 0; i < b.count; i++) {
        const dm_piece *piece = &b.pieces[i];
        blend(&b, piece, piece->first == 0 ? 0 : piece[-1].first + piece[-1].count, &instant,
              motions[piece->trial - problem->trials]);
    }
    for (int m = 0; m < skeleton->marker_count; m++)
        offsets[m] = dm_add(offsets[m], dm_parameters_offset(&b.composition.shape, m));
    return DM_OK;
}

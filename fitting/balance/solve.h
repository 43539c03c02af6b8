/* Gauss-Newton steps on one piece. Its control points meet only their neighbours, so each step is
 * one banded solve. */
#ifndef DM_FITTING_BALANCE_SOLVE_H
#define DM_FITTING_BALANCE_SOLVE_H

#include "fitting/balance/terms.h"

/* Moves the piece's correction and bias to their optimum, in at most `steps`. */
dm_status dm_piece_solve(dm_piece *piece, dm_terms *terms, int steps, dm_error *error);

/* Sets `equations` to what the piece says of the composition once its correction and bias are
 * eliminated, with each second counting as one frame. */
dm_status dm_piece_reduce(const dm_piece *piece, dm_terms *terms, dm_equations *equations,
                          dm_error *error);

#endif

/* A muscle's length as a polynomial in the coordinates that it crosses, fitted to its path's
 * lengths and moment arms in poses about a motion. */
#ifndef DM_SIMULATION_POLYNOMIAL_H
#define DM_SIMULATION_POLYNOMIAL_H

#include "core/base/tape.h"
#include "core/skeleton/motion.h"
#include "core/skeleton/muscles/musculature.h"

enum { DM_MOST_CROSSED = 6 };

/* In radians: how far a simulation may take an angle from the motion. */
#define DM_WIDEST_STRAY 0.4

typedef struct {
    int count;                       /* of the coordinates */
    int crossed[DM_MOST_CROSSED];    /* their places among the free ones */
    double centres[DM_MOST_CROSSED]; /* about which the powers are taken */
    int term_count;
    int (*powers)[DM_MOST_CROSSED]; /* [term_count], by degree */
    double *coefficients;
    double length_error, arm_error; /* RMS, in metres, in other poses than those fitted */
} dm_length_polynomial;

/* polynomials: [muscle_count]. Only those of free[count] that `may_cross` are varied. The message
 * of a failure names no file. */
dm_status dm_fit_length_polynomials(const dm_skeleton *skeleton, const dm_musculature *musculature,
                                    const dm_motion *motion, const int *free, const bool *may_cross,
                                    int count, dm_length_polynomial *polynomials, dm_arena *arena,
                                    dm_error *error);

/* From angles[count], sets results[1 + count] to the length and its slopes. */
void dm_length_polynomial_record(const dm_length_polynomial *polynomial, dm_tape *tape,
                                 const dm_term *angles, dm_term *results);

#endif

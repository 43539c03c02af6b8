#include "fitting/skin/cycles.h"

#include <cblas.h>
#include <string.h>

#include "core/base/band.h"
#include "core/base/linalg.h"
#include "core/base/number.h"
#include "core/skeleton/dynamics.h"

enum { HARMONICS = 6, TERMS = 2 * HARMONICS + 1, KNOTS_IN_A_CYCLE = 3 };

typedef struct {
    int frames, count;
    const double *times;
    double *values;  /* [frames][count]: each joint's angle, less its mean */
    double variance; /* their mean squared sum */
    double *cycle;   /* [TERMS][count] */
} angles;

void dm_fourier_terms(double phase, int harmonics, double *terms) {
    terms[0] = 1;
    for (ptrdiff_t k = 1; k <= harmonics; k++) {
        terms[2 * k - 1] = cos((double)k * phase);
        terms[2 * k] = sin((double)k * phase);
    }
}

/* An angle counts by the mass that it moves, so that a fidgeting wrist has little say. */
static dm_status gather_angles(const dm_skeleton *skeleton, const dm_motion *motion, angles *a,
                               dm_arena *arena, dm_error *error) {
    *a = (angles){motion->frame_count, skeleton->coordinate_count, motion->times, NULL, 0, NULL};
    DM_ALLOC(a->values, (size_t)a->frames * (size_t)a->count, arena, error);
    DM_ALLOC(a->cycle, (size_t)TERMS * (size_t)a->count, arena, error);
    for (int c = 0; c < a->count; c++) {
        const dm_coordinate *coordinate = &skeleton->coordinates[c];
        if (coordinate->type != DM_ROTATIONAL || coordinate->dependent ||
            dm_skeleton_is_floating(skeleton, coordinate->body))
            continue;
        double mean = 0, weight = sqrt(dm_subtree_mass(skeleton, coordinate->body) /
                                       dm_skeleton_mass(skeleton));
        for (int frame = 0; frame < a->frames; frame++)
            mean += dm_motion_pose(motion, frame)[c] / a->frames;
        for (ptrdiff_t frame = 0; frame < a->frames; frame++) {
            double value = a->values[frame * a->count + c] =
                weight * (dm_motion_pose(motion, (int)frame)[c] - mean);
            a->variance += value * value / a->frames;
        }
    }
    return DM_OK;
}

/* From zero where the angles repeat after `lag` frames, to one where they are unrelated. */
static double unlikeness(const angles *a, int lag) {
    enum { MOST_SAMPLES = 400 };
    double sum = 0, samples = 0;
    for (ptrdiff_t frame = 0; frame + lag < a->frames;
         frame += 1 + (a->frames - lag) / MOST_SAMPLES, samples++)
        for (int c = 0; c < a->count; c++)
            sum +=
                pow(a->values[(frame + lag) * a->count + c] - a->values[frame * a->count + c], 2);
    return sum / (2 * samples * a->variance);
}

/* The first deep dip after the angles have drifted apart, in frames; or zero. */
static int find_period(const angles *a, double rate) {
    const double longest = 8, apart = 0.8, alike = 0.4; /* seconds; and two unlikenesses */
    double least = alike;
    int best = 0;
    bool has_drifted = false;
    for (int lag = 1; lag < fmin(0.7 * a->frames, longest * rate); lag++) {
        double value = unlikeness(a, lag);
        if (value > apart && best > 0)
            break;
        has_drifted = has_drifted || value > apart;
        best = has_drifted && value < least ? lag : best;
        least = best == lag ? value : least;
    }
    return best;
}

/* Of the frames before `end`. Returns the share of their variance that is left. */
static double fit_cycle(const angles *a, const double *phases, int end) {
    double gram[TERMS * TERMS] = {0}, terms[TERMS], left = 0;
    memset(a->cycle, 0, (size_t)TERMS * (size_t)a->count * sizeof *a->cycle);
    for (ptrdiff_t frame = 0; frame < end; frame++) {
        dm_fourier_terms(phases[frame], HARMONICS, terms);
        dm_add_gram(gram, TERMS, 1, terms, 1);
        for (ptrdiff_t i = 0; i < (ptrdiff_t)TERMS * a->count; i++)
            a->cycle[i] += terms[i / a->count] * a->values[frame * a->count + i % a->count];
        for (int c = 0; c < a->count; c++)
            left += pow(a->values[frame * a->count + c], 2);
    }
    for (int i = 0; i < TERMS; i++)
        gram[i * TERMS + i] += 1e-9 * end;
    if (!dm_cholesky(gram, TERMS))
        return 1;
    dm_solve_lower(gram, TERMS, a->cycle, a->count);
    for (int i = 0; i < TERMS * a->count; i++)
        left -= a->cycle[i] * a->cycle[i];
    cblas_dtrsm(CblasRowMajor, CblasLeft, CblasLower, CblasTrans, CblasNonUnit, TERMS, a->count, 1,
                gram, TERMS, a->cycle, a->count);
    return left / (end * a->variance);
}

/* A frame's squared distance from the cycle at a phase; and in slopes[2], unless it is NULL, the
 * squared slope by the phase and the slope's product with the difference. */
static double compare(const angles *a, ptrdiff_t frame, double phase, double *slopes) {
    double terms[TERMS], distance = 0;
    dm_fourier_terms(phase, HARMONICS, terms);
    for (ptrdiff_t c = 0; c < a->count; c++) {
        double miss = a->values[frame * a->count + c] - a->cycle[c], slope = 0;
        for (ptrdiff_t k = 1; k <= HARMONICS; k++) {
            double even = a->cycle[(2 * k - 1) * a->count + c],
                   odd = a->cycle[2 * k * a->count + c];
            miss -= even * terms[2 * k - 1] + odd * terms[2 * k];
            slope += (double)k * (odd * terms[2 * k - 1] - even * terms[2 * k]);
        }
        distance += miss * miss;
        if (slopes) {
            slopes[0] += slope * slope;
            slopes[1] += slope * miss;
        }
    }
    return distance;
}

/* Lays the first cycle over each later half of one, so that a drifting pace is followed. */
static void follow_pace(const angles *a, int period, double *phases) {
    enum { TRIES = 12 };
    const double widest = 1.5; /* radians either way */
    double speed = 2 * DM_PI / (a->times[period] - a->times[0]);
    for (int frame = 0; frame <= period; frame++)
        phases[frame] = speed * (a->times[frame] - a->times[0]);
    fit_cycle(a, phases, period + 1);
    for (int first = period, end; first + 1 < a->frames; first = end) {
        double least = INFINITY, best = 0;
        end = dm_min(first + period / 2 + 1, a->frames - 1);
        for (int i = -TRIES; i <= TRIES; i++) {
            double pace = speed * (1 + widest / DM_PI * i / TRIES), sum = 0;
            for (int frame = first; frame <= end; frame += 1 + period / 50)
                sum += compare(a, frame, phases[first] + pace * (a->times[frame] - a->times[first]),
                               NULL);
            best = sum < least ? pace : best;
            least = fmin(least, sum);
        }
        for (int frame = first + 1; frame <= end; frame++)
            phases[frame] = phases[first] + best * (a->times[frame] - a->times[first]);
    }
}

/* One Gauss-Newton step of the phases, which are straight between knots and dislike bending. */
static dm_status refine_phases(const angles *a, int knots, double *phases, dm_error *error) {
    const double stiffness = 0.03;
    DM_SCRATCH(scratch);
    dm_band band;
    double span = (a->times[a->frames - 1] - a->times[0]) / (knots - 1),
           price = sqrt(stiffness * a->variance * a->frames / knots);
    DM_TRY(dm_band_create(&band, knots + 1, 1, 2, 1, &scratch, error));
    for (int pass = 0; pass < 2; pass++) {
        for (int frame = 0; frame < a->frames; frame++) {
            double at = (a->times[frame] - a->times[0]) / span, slopes[2] = {1e-6 * a->variance, 0};
            int knot = (int)fmin(at, knots - 2);
            if (pass == 1) {
                phases[frame] =
                    (knot + 1 - at) * band.sides[knot] + (at - knot) * band.sides[knot + 1];
                continue;
            }
            compare(a, frame, phases[frame], slopes);
            double weight = sqrt(slopes[0]),
                   wanted = weight * (phases[frame] + dm_clamp(slopes[1] / slopes[0], -1, 1));
            dm_band_add_rows(&band, knot,
                             (const double[]){weight * (knot + 1 - at), weight * (at - knot), 0},
                             &wanted, 1);
        }
        for (int knot = 0; knot + 2 <= knots && pass == 0; knot++)
            dm_band_add_rows(&band, knot, (const double[]){price, -2 * price, price},
                             (const double[]){0}, 1);
        if (pass == 1 || !dm_band_reduce(&band))
            break;
        dm_band_substitute(&band);
    }
    return DM_OK;
}

static dm_status settle_phases(const angles *a, int knots, double *phases, double *left,
                               dm_error *error) {
    enum { ROUNDS = 12 };
    *left = fit_cycle(a, phases, a->frames);
    for (int round = 0; round < ROUNDS; round++) {
        DM_TRY(refine_phases(a, knots, phases, error));
        *left = fit_cycle(a, phases, a->frames);
    }
    return DM_OK;
}

dm_status dm_cycles_find(const dm_skeleton *skeleton, const dm_motion *motion, const char *path,
                         dm_cycles *cycles, dm_arena *arena, dm_error *error) {
    enum { SHORTEST_PERIOD = 2 * TERMS };
    const double still = 0.01, fewest = 1.5, regular = 0.85; /* radians; cycles; a share */
    DM_SCRATCH(scratch);
    angles a;
    DM_TRY(gather_angles(skeleton, motion, &a, &scratch, error));
    int period = a.variance > still * still ? find_period(&a, motion->rate) : 0;
    if (period == 0 || a.frames < fewest * period)
        return DM_BAD_INPUT(error,
                            "%s: the motion is not periodic, as the joints do not repeat their "
                            "movement within its %.1f s; record a cycle and a half or more",
                            path, motion->times[a.frames - 1] - motion->times[0]);
    if (period < SHORTEST_PERIOD)
        return DM_BAD_INPUT(error, "%s: a cycle has only %d frames; record at a rate that gives %d",
                            path, period, SHORTEST_PERIOD);
    DM_ALLOC(cycles->phases, a.frames, arena, error);
    follow_pace(&a, period, cycles->phases);
    double left, steady_left, *steady;
    DM_TRY(
        settle_phases(&a, 1 + KNOTS_IN_A_CYCLE * a.frames / period, cycles->phases, &left, error));
    DM_ALLOC(steady, a.frames, &scratch, error);
    memcpy(steady, cycles->phases, (size_t)a.frames * sizeof *steady);
    DM_TRY(settle_phases(&a, 2, steady, &steady_left, error));
    if (steady_left < 1.1 * left) /* the knots have only followed noise */
        memcpy(cycles->phases, steady, (size_t)a.frames * sizeof *steady);
    cycles->regularity = 1 - left;
    cycles->count = (cycles->phases[a.frames - 1] - cycles->phases[0]) / (2 * DM_PI);
    cycles->period = (motion->times[a.frames - 1] - motion->times[0]) / cycles->count;
    if (!(cycles->regularity >= regular))
        return DM_BAD_INPUT(
            error,
            "%s: the motion is not periodic, as its mean cycle of %.2f s explains only %.0f%% of "
            "the joints' movement, and %.0f%% is needed; cut the trial to its steady part",
            path, cycles->period, 100 * cycles->regularity, 100 * regular);
    return DM_OK;
}

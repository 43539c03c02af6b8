#include "fitting/repair/labels.h"

#include <string.h>

#include "core/base/number.h"
#include "fitting/ik/search.h"
#include "fitting/repair/lookalikes.h"
#include "fitting/scaling/offset_prior.h"

/* How far skin carries a marker from its place on the skeleton, in metres. */
static const double SKIN = 0.012;

/* What an exchange must take off the loss. */
static const double CONVINCING_GAIN = 8;

typedef struct {
    const dm_label_check *check;
    dm_ik_search search;
    int count;        /* of markers */
    int *sources;     /* [count]: the marker whose label each marker's sample has */
    double *weights;  /* [count]: one over the scatter squared */
    double *softened; /* [count] */
    dm_vec3 *measured, *targets, *modelled, *present;
    double *pose, *attempt;
    size_t pose_size;
    double far_off; /* the squared distance, in units of scatter, at which a weight is halved */
} mender;

static dm_status create_mender(mender *m, const dm_label_check *check, bool with_play,
                               dm_arena *arena, dm_error *error) {
    const dm_skeleton *skeleton = check->skeleton;
    *m = (mender){.check = check,
                  .count = skeleton->marker_count,
                  .pose_size = (size_t)skeleton->coordinate_count * sizeof(double)};
    /* The check of a whole trial has votes to guard it against strays, and needs the sharper loss.
     */
    m->far_off = with_play ? 100 : 12;
    DM_TRY(dm_ik_search_create(&m->search, skeleton, check->goals, arena, error));
    DM_ALLOC(m->sources, m->count, arena, error);
    DM_ALLOC(m->weights, m->count, arena, error);
    DM_ALLOC(m->softened, m->count, arena, error);
    DM_ALLOC(m->measured, m->count, arena, error);
    DM_ALLOC(m->targets, m->count, arena, error);
    DM_ALLOC(m->modelled, m->count, arena, error);
    DM_ALLOC(m->present, m->count, arena, error);
    DM_ALLOC(m->pose, skeleton->coordinate_count, arena, error);
    DM_ALLOC(m->attempt, skeleton->coordinate_count, arena, error);
    for (int i = 0; i < m->count; i++) {
        double play = with_play ? dm_marker_play(skeleton, &skeleton->markers[i]) : 0;
        bool used =
            check->goals->marker_weights[i] > 0 && check->observation->columns[i] != DM_NONE;
        m->weights[i] = used / (SKIN * SKIN + play * play);
        m->sources[i] = i;
    }
    return DM_OK;
}

/* Returns the number of samples. */
static int load_frame(mender *m, int frame) {
    int seen = 0;
    dm_observation_gather(m->check->observation, frame, m->measured);
    for (int i = 0; i < m->count; i++) {
        m->targets[i] = m->measured[m->sources[i]];
        seen += m->weights[i] > 0 && dm_is_seen(m->targets[i]);
    }
    return seen;
}

static double squared_miss(const mender *m, int marker, int sample) {
    dm_vec3 miss = dm_sub(m->modelled[marker], m->targets[sample]);
    return m->weights[marker] * dm_dot(miss, miss);
}

/* Notes where the solver's pose puts the markers, and softens the weights of those far off. Returns
 * Cauchy's loss, which is the sum of squares while all are near. */
static double weigh_misses(mender *m) {
    double loss = 0;
    for (int i = 0; i < m->count; i++) {
        m->modelled[i] =
            dm_kinematics_marker(&m->search.solver.kinematics, &m->check->skeleton->markers[i]);
        double excess = dm_is_seen(m->targets[i]) ? squared_miss(m, i, i) / m->far_off : 0;
        m->softened[i] = m->weights[i] / (1 + excess);
        loss += m->far_off * log1p(excess);
    }
    return loss;
}

/* Solves from `pose`, or afresh, and returns the loss. With plain squares, one stray sample would
 * drag its limb away, and exchanging right labels would then seem to help. */
static double solve(mender *m, bool afresh, double *pose) {
    enum { MOST_ROUNDS = 8 };
    dm_ik_solver *solver = &m->search.solver;
    if (afresh)
        dm_ik_search_pose(&m->search, (dm_ik_frame){m->targets, m->weights}, pose);
    else
        dm_ik_evaluate(solver, (dm_ik_frame){m->targets, m->weights}, pose);
    double loss = weigh_misses(m), before = INFINITY;
    for (int round = 0; round < MOST_ROUNDS && loss < before - 1; round++) {
        before = loss;
        dm_ik_solve(solver, (dm_ik_frame){m->targets, m->softened}, &solver->limits, DM_IK_ROUGH,
                    pose);
        loss = weigh_misses(m);
    }
    return loss;
}

static void exchange(mender *m, int a, int b) {
    dm_vec3 target = m->targets[a];
    int source = m->sources[a];
    m->targets[a] = m->targets[b];
    m->targets[b] = target;
    m->sources[a] = m->sources[b];
    m->sources[b] = source;
}

/* In the present pose, exchanging two right labels costs their whole distance, twice. One that
 * costs well under that is worth solving for. A hidden marker may take a sample that suits it. */
static bool is_worth_trying(const mender *m, int a, int b) {
    if (m->weights[a] == 0 || m->weights[b] == 0 || !dm_is_seen(m->targets[a]))
        return false;
    if (!dm_is_seen(m->targets[b]))
        return squared_miss(m, a, a) > CONVINCING_GAIN &&
               squared_miss(m, b, a) < squared_miss(m, a, a) / 4;
    dm_vec3 apart = dm_sub(m->targets[a], m->targets[b]);
    double full = (m->weights[a] + m->weights[b]) * dm_dot(apart, apart);
    double now = squared_miss(m, a, a) + squared_miss(m, b, b),
           then = squared_miss(m, a, b) + squared_miss(m, b, a);
    return a < b && full > CONVINCING_GAIN && then - now < 0.5 * full && now > 0.02 * full;
}

/* Makes the exchange that helps most, if any does convincingly. Returns the new loss. */
static double make_best_exchange(mender *m, double cost) {
    int best_a = DM_NONE, best_b = DM_NONE;
    double best = cost - CONVINCING_GAIN;
    memcpy(m->present, m->modelled, (size_t)m->count * sizeof *m->present);
    for (int a = 0; a < m->count; a++)
        for (int b = 0; b < m->count; b++) {
            if (!is_worth_trying(m, a, b))
                continue;

            /* Going back to the file's own labels needs no convincing. */
            double bonus = m->sources[a] == b || m->sources[b] == a ? CONVINCING_GAIN : 0;
            exchange(m, a, b);
            memcpy(m->attempt, m->pose, m->pose_size);
            double reached = solve(m, false, m->attempt) - bonus;
            /* Each must then sit nearer its own place than half the way to the other's. */
            double apart = dm_distance(m->modelled[a], m->modelled[b]) / 2;
            bool fits = !(dm_distance(m->modelled[a], m->targets[a]) > apart) &&
                        !(dm_distance(m->modelled[b], m->targets[b]) > apart);
            exchange(m, a, b);
            memcpy(m->modelled, m->present, (size_t)m->count * sizeof *m->present);
            if (reached < best && (fits || bonus > 0)) {
                best = reached;
                best_a = a;
                best_b = b;
            }
        }
    if (best_a == DM_NONE)
        return cost;
    exchange(m, best_a, best_b);
    return solve(m, false, m->pose);
}

static double mend_frame(mender *m, bool afresh) {
    enum { MOST_EXCHANGES = 8 };
    double cost = solve(m, afresh, m->pose), before = INFINITY;
    for (int i = 0; i < MOST_EXCHANGES && cost < before; i++) {
        before = cost;
        cost = make_best_exchange(m, cost);
    }
    return cost;
}

static void store_frame(const mender *m, int frame) {
    for (int i = 0; i < m->count; i++)
        if (m->sources[i] != i)
            dm_trial_frame(m->check->trial, frame)[m->check->observation->columns[i]] =
                m->targets[i];
}

static dm_status record(const mender *m, int marker, int source, int first, int end,
                        dm_arena *arena, dm_error *error) {
    const int *columns = m->check->observation->columns;
    if (source == marker)
        return DM_OK;
    return dm_changes_add(m->check->changes,
                          (dm_change){DM_RELABELLED, columns[marker], first, end,
                                      m->check->trial->names.items[columns[source]], NAN},
                          arena, error);
}

dm_status dm_mend_lasting_swaps(const dm_label_check *check, dm_arena *arena, dm_error *error) {
    enum { SAMPLES = 5 };
    DM_SCRATCH(scratch);
    mender m;
    int *votes, voters = 0, frames = check->trial->frame_count;
    DM_TRY(create_mender(&m, check, true, &scratch, error));
    DM_ALLOC(votes, (size_t)m.count * m.count, &scratch, error);
    for (int sample = 0; sample < SAMPLES; sample++) {
        if (load_frame(&m, (int)((frames - 1.0) * sample / (SAMPLES - 1))) <
            dm_fewest_markers(check->skeleton))
            continue;
        mend_frame(&m, true);
        voters++;
        for (int i = 0; i < m.count; i++) {
            votes[i * m.count + m.sources[i]]++;
            m.sources[i] = i;
        }
    }
    for (int a = 0; a < m.count; a++)
        for (int b = 0; b < a; b++)
            if (5 * dm_min(votes[a * m.count + b], votes[b * m.count + a]) > 3 * voters)
                exchange(&m, a, b);
    dm_calibration_problem alone = *check->problem;
    alone.observations = check->observation;
    alone.observation_count = 1;
    if (voters > 0)
        DM_TRY(dm_find_lookalikes(&alone, m.sources, error));
    for (int frame = 0; frame < frames; frame++) {
        load_frame(&m, frame);
        store_frame(&m, frame);
    }
    for (int i = 0; i < m.count; i++)
        DM_TRY(record(&m, i, m.sources[i], 0, frames, arena, error));
    return DM_OK;
}

/* Where the marker's mended path is heading. */
static dm_vec3 foreseen(const mender *m, int marker, int frame) {
    int column = m->check->observation->columns[marker];
    if (m->weights[marker] == 0 || frame < 2)
        return dm_hidden();
    return dm_sub(dm_times(2, dm_trial_frame(m->check->trial, frame - 1)[column]),
                  dm_trial_frame(m->check->trial, frame - 2)[column]);
}

/* Two samples that leap onto each other's paths are exchanged before the skeleton can turn to suit
 * them, as a forearm would. */
static void follow_paths(mender *m, int frame) {
    const double least_leap = 0.02; /* metres */
    for (int a = 0; a < m->count; a++) {
        dm_vec3 expected = foreseen(m, a, frame);
        double leap = dm_distance(m->targets[a], expected);
        for (int b = a + 1; b < m->count && leap > least_leap; b++)
            if (dm_distance(m->targets[b], expected) < leap / 4 &&
                dm_distance(m->targets[a], foreseen(m, b, frame)) < leap / 4) {
                exchange(m, a, b);
                break;
            }
    }
}

/* Labels change places only where a marker leaps, comes or goes. */
static bool goes_on_smoothly(const mender *m, int frame) {
    const double least_leap = 0.008; /* metres */
    for (int i = 0; i < m->count; i++)
        if (m->weights[i] > 0 &&
            !(dm_distance(m->targets[i], foreseen(m, i, frame)) < least_leap) &&
            (dm_is_seen(m->targets[i]) || dm_is_seen(foreseen(m, i, frame))))
            return false;
    return true;
}

/* When the whole body leaps, the pose is lost, and a chain of exchanges can seem to help. So once
 * several labels have moved, the file's own get a fresh search. Returns the better loss. */
static double doubt_exchanges(mender *m, int *kept, double cost) {
    enum { SEVERAL = 3 };
    int moved = 0;
    for (int i = 0; i < m->count; i++)
        moved += m->sources[i] != i;
    if (moved < SEVERAL)
        return cost;
    for (int i = 0; i < m->count; i++) {
        kept[i] = m->sources[i];
        m->sources[i] = i;
        m->targets[i] = m->measured[i];
    }
    if (solve(m, true, m->attempt) < cost + CONVINCING_GAIN) {
        memcpy(m->pose, m->attempt, m->pose_size);
        return mend_frame(m, false);
    }
    for (int i = 0; i < m->count; i++) {
        m->sources[i] = kept[i];
        m->targets[i] = m->measured[kept[i]];
    }
    return solve(m, false, m->pose);
}

static void measure_misses(const mender *m, float *misses) {
    for (int i = 0; i < m->count; i++)
        misses[i] = m->weights[i] > 0 ? (float)dm_distance(m->modelled[i], m->targets[i]) : NAN;
}

dm_status dm_mend_passing_swaps(const dm_label_check *check, float *misses, dm_arena *arena,
                                dm_error *error) {
    enum { FRAMES_BETWEEN_SEARCHES = 20 };
    DM_SCRATCH(scratch);
    mender m;
    int *since, *before, *kept, frames = check->trial->frame_count,
                                searched = -FRAMES_BETWEEN_SEARCHES;
    double least = 0;             /* the lowest cost since the last search */
    const double brisk_rate = 15; /* Hz, at which smooth stretches are looked at */
    double stride = check->problem->effort == DM_BRISK ? check->trial->rate / brisk_rate : 0;
    bool lost = true;
    DM_TRY(create_mender(&m, check, false, &scratch, error));
    DM_ALLOC(since, m.count, &scratch, error);
    DM_ALLOC(before, m.count, &scratch, error);
    DM_ALLOC(kept, m.count, &scratch, error);
    for (int frame = 0, solved = 0; frame < frames; frame++) {
        float *own = misses + (size_t)frame * m.count;
        memcpy(before, m.sources, (size_t)m.count * sizeof *before);
        for (int i = 0; i < m.count; i++)
            own[i] = NAN;
        bool solvable = load_frame(&m, frame) >= dm_fewest_markers(check->skeleton);
        if (solvable && !lost && frame - solved < stride && goes_on_smoothly(&m, frame)) {
            memcpy(own, own - m.count, (size_t)m.count * sizeof *own);
        } else if (solvable) {
            bool afresh = lost && frame - searched >= FRAMES_BETWEEN_SEARCHES;
            follow_paths(&m, frame);
            double cost = mend_frame(&m, afresh);
            if (afresh || memcmp(before, m.sources, (size_t)m.count * sizeof *before) != 0)
                cost = doubt_exchanges(&m, kept, cost);
            searched = afresh ? frame : searched;
            least = afresh ? cost : fmin(least, cost);
            lost = cost > 3 * least + 4 * CONVINCING_GAIN;
            measure_misses(&m, own);
            solved = frame;
        }
        store_frame(&m, frame);
        for (int i = 0; i < m.count; i++)
            if (m.sources[i] != before[i]) {
                DM_TRY(record(&m, i, before[i], since[i], frame, arena, error));
                since[i] = frame;
            }
    }
    for (int i = 0; i < m.count; i++)
        DM_TRY(record(&m, i, m.sources[i], since[i], frames, arena, error));
    return DM_OK;
}

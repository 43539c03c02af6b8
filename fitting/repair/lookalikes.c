/* A labelling's loss is about -2 log of its posterior: how rigidly each marker follows its body,
 * and how far it had to be moved. Pairs that look exchanged in the present fit are calibrated anew.
 */
#include "fitting/repair/lookalikes.h"

#include "core/base/number.h"
#include "fitting/scaling/offset_prior.h"

/* In metres: how far skin carries a marker, and how well a rough calibration places one. */
static const double SKIN = 0.005, PLACED_WITHIN = 0.005;

/* What an exchange must take off the loss: odds of 400 to 1. */
static const double CONVINCING_GAIN = 12;

enum { MOST_TRIES = 6 };

typedef struct {
    dm_skeleton skeleton;
    dm_calibration calibration;
    dm_transform *frames; /* [sample][body_count] */
    double factors[DM_PLACEMENT_COUNT];
    double loss;
} labelling;

typedef struct {
    dm_calibration_problem problem;
    dm_observation observation; /* with the columns of the labelling that is tried */
    dm_offset_prior prior;
    bool *tried; /* [marker_count][marker_count] */
} judge;

/* Student's t, as in the calibration. */
static double offset_loss(const judge *j, const double *factors, int marker, dm_vec3 offset) {
    const double freedom = 6;
    double play = j->prior.plays[marker] * factors[dm_placement_of(j->prior.plays[marker])],
           variance = play * play + PLACED_WITHIN * PLACED_WITHIN;
    return (freedom + 3) * log1p(dm_dot(offset, offset) / (freedom * variance));
}

/* The loss of `marker` if it had the samples of `other`, in the labelling's poses. NaN if there are
 * none. */
static double marker_loss(const judge *j, const labelling *l, int marker, int other) {
    const dm_samples *samples = &l->calibration.samples;
    const dm_marker *fitted = &l->skeleton.markers[marker];
    dm_vec3 sum = {{0}};
    double squares = 0, count = 0;
    for (int s = 0; s < samples->count; s++) {
        const dm_transform *frame = &l->frames[s * l->skeleton.body_count + fitted->body];
        dm_vec3 local =
            dm_unrotate(&frame->rotation, dm_sub(samples->items[s].targets[other], frame->origin));
        if (!dm_is_seen(local))
            continue;
        sum = dm_add(sum, local);
        squares += dm_dot(local, local);
        count++;
    }
    dm_vec3 mean = dm_times(1 / count, sum),
            place = dm_sub(fitted->location, l->calibration.offsets[marker]);
    double wander = (squares / count - dm_dot(mean, mean)) / (SKIN * SKIN);
    return offset_loss(j, l->factors, marker, dm_sub(mean, place)) + 9 * log1p(wander / 6);
}

static bool is_used(const judge *j, int marker) {
    return j->observation.columns[marker] != DM_NONE &&
           j->problem.goals->marker_weights[marker] > 0;
}

/* Sets the factor on a kind's play to the likeliest, and returns the kind's loss. */
static double weigh_kind(const judge *j, labelling *l, dm_placement kind) {
    enum { FACTORS = 10 };
    double best = INFINITY, chosen = 1;
    for (int i = 0; i < FACTORS; i++) {
        double factor = l->factors[kind] = 2 * pow(0.7, i), loss = pow(log(factor), 2);
        for (int m = 0; m < l->skeleton.marker_count; m++) {
            if (!is_used(j, m) || dm_placement_of(j->prior.plays[m]) != kind)
                continue;
            double own = marker_loss(j, l, m, m), play = factor * j->prior.plays[m];
            loss += isnan(own) ? 0 : own + 3 * log(play * play + PLACED_WITHIN * PLACED_WITHIN);
        }
        chosen = loss < best ? factor : chosen;
        best = fmin(best, loss);
    }
    l->factors[kind] = chosen;
    return best;
}

static dm_status weigh(const judge *j, labelling *l, dm_arena *arena, dm_error *error) {
    dm_kinematics kinematics;
    DM_TRY(dm_skeleton_copy(j->problem.generic, &l->skeleton, arena, error));
    DM_TRY(dm_calibrate(&j->problem, &l->skeleton, &l->calibration, arena, error));
    const dm_samples *samples = &l->calibration.samples;
    DM_TRY(dm_kinematics_create(&l->skeleton, &kinematics, arena, error));
    DM_ALLOC(l->frames, samples->count * l->skeleton.body_count, arena, error);
    for (int s = 0; s < samples->count; s++) {
        dm_kinematics_update(&l->skeleton, samples->items[s].pose, &kinematics);
        for (int b = 0; b < l->skeleton.body_count; b++)
            l->frames[s * l->skeleton.body_count + b] = kinematics.world_from_body[b];
    }
    l->loss = l->calibration.scale_loss;
    for (dm_placement kind = 0; kind < DM_PLACEMENT_COUNT; kind++)
        l->loss += weigh_kind(j, l, kind);
    return DM_OK;
}

/* Above zero if the pair is worth calibrating for. The fit has bent to suit the present labels, so
 * one that looks somewhat worse when exchanged may still prove better. Two markers across a limb
 * can even have turned it round. */
static double promise_of(const judge *j, const labelling *l, int a, int b, double present) {
    const double bent = 1.6, across_a_limb = 0.12;
    const dm_marker *markers = j->problem.generic->markers;
    double apart = markers[a].body == markers[b].body
                       ? dm_distance(markers[a].location, markers[b].location)
                       : INFINITY;
    /* Some models put all markers of a plate at one point. */
    if (!(present > CONVINCING_GAIN) || apart < PLACED_WITHIN)
        return 0;
    bool may_be_turned = apart < across_a_limb && present > 2 * CONVINCING_GAIN &&
                         dm_placement_of(fmax(j->prior.plays[a], j->prior.plays[b])) != DM_ANYWHERE;
    return fmax(bent * present - marker_loss(j, l, a, b) - marker_loss(j, l, b, a) -
                    CONVINCING_GAIN / 2,
                may_be_turned ? present / 100 : 0);
}

/* The most promising pair that is untried; false if there is none. */
static bool nominate(judge *j, const labelling *l, double *own, int pair[2]) {
    int count = l->skeleton.marker_count;
    double best = 0;
    pair[0] = pair[1] = 0;
    for (int m = 0; m < count; m++)
        own[m] = is_used(j, m) ? marker_loss(j, l, m, m) : NAN;
    for (int a = 0; a < count; a++)
        for (int b = 0; b < a; b++) {
            double promise = j->tried[a * count + b] ? 0 : promise_of(j, l, a, b, own[a] + own[b]);
            if (promise > best) {
                best = promise;
                pair[0] = a;
                pair[1] = b;
            }
        }
    if (best > 0)
        j->tried[pair[0] * count + pair[1]] = true;
    return best > 0;
}

static void exchange(int *values, const int pair[2]) {
    int first = values[pair[0]];
    values[pair[0]] = values[pair[1]];
    values[pair[1]] = first;
}

dm_status dm_find_lookalikes(const dm_calibration_problem *problem, int *sources, dm_error *error) {
    DM_SCRATCH(scratch);
    int count = problem->generic->marker_count, pair[2];
    judge j = {.problem = *problem, .observation = *problem->observations};
    labelling present, other;
    double *own;
    j.problem.observations = &j.observation;
    j.problem.moves_markers = true;
    j.problem.effort = DM_GLANCE;
    DM_ALLOC(j.observation.columns, count, &scratch, error);
    DM_ALLOC(j.tried, (size_t)count * (size_t)count, &scratch, error);
    DM_ALLOC(own, count, &scratch, error);
    for (int m = 0; m < count; m++)
        j.observation.columns[m] = problem->observations->columns[sources[m]];
    DM_TRY(dm_offset_prior_create(&j.prior, problem->generic, &scratch, error));
    DM_TRY(weigh(&j, &present, &scratch, error));
    for (int tries = 0; tries < MOST_TRIES && nominate(&j, &present, own, pair); tries++) {
        exchange(j.observation.columns, pair);
        DM_TRY(weigh(&j, &other, &scratch, error));
        /* Where a marker is wrong for another reason, an exchange may only move the fault. */
        double left = fmax(marker_loss(&j, &other, pair[0], pair[0]),
                           marker_loss(&j, &other, pair[1], pair[1]));
        bool better = other.loss < present.loss - CONVINCING_GAIN &&
                      left < 0.75 * fmax(own[pair[0]], own[pair[1]]);
        exchange(better ? sources : j.observation.columns, pair);
        present = better ? other : present;
    }
    return DM_OK;
}

#include "fitting/tracking/finder.h"

#include <string.h>

#include "core/base/number.h"
#include "fitting/tracking/placement.h"

enum { BEAM = 32, JUDGED = 10, KEPT = 5, PLACES_AT_ONCE = 4, PLACES = 16 };

dm_status dm_guess_create(dm_guess *guess, const dm_skeleton *skeleton, dm_arena *arena,
                          dm_error *error) {
    DM_ALLOC(guess->pose, skeleton->coordinate_count, arena, error);
    DM_ALLOC(guess->claims, skeleton->marker_count, arena, error);
    return DM_OK;
}

void dm_guess_copy(dm_guess *to, const dm_guess *from, const dm_skeleton *skeleton) {
    memcpy(to->pose, from->pose, (size_t)skeleton->coordinate_count * sizeof *to->pose);
    memcpy(to->claims, from->claims, (size_t)skeleton->marker_count * sizeof *to->claims);
    to->cost = from->cost;
}

dm_status dm_finder_create(dm_finder *finder, const dm_skeleton *skeleton, const dm_ik_goals *goals,
                           const bool *takes_part, dm_arena *arena, dm_error *error) {
    const double bend = 0.4, pronated = DM_PI / 2; /* radians */
    dm_finder *f = finder;
    *f = (dm_finder){0};
    DM_TRY(dm_ik_solver_create(&f->solver, skeleton, goals, arena, error));
    DM_TRY(dm_reach_create(&f->reach, &f->solver, takes_part, arena, error));
    DM_ALLOC(f->beam, BEAM, arena, error);
    DM_ALLOC(f->next, BEAM, arena, error);
    for (int i = 0; i < 2 * BEAM; i++)
        DM_TRY(
            dm_guess_create(i < BEAM ? &f->beam[i] : &f->next[i - BEAM], skeleton, arena, error));
    DM_TRY(dm_guess_create(&f->attempt, skeleton, arena, error));
    DM_ALLOC(f->placements, DM_MOST_PLACEMENTS, arena, error);
    DM_ALLOC(f->targets, skeleton->marker_count + 1, arena, error);
    DM_ALLOC(f->anchors, skeleton->marker_count + 1, arena, error);
    DM_ALLOC(f->start, skeleton->coordinate_count, arena, error);
    dm_skeleton_default_pose(skeleton, f->start);
    for (int c = 0; c < skeleton->coordinate_count; c++)
        if (isfinite(f->solver.ranges.lower[c]) && skeleton->coordinates[c].type == DM_ROTATIONAL)
            f->start[c] +=
                dm_clamp((f->solver.ranges.lower[c] + f->solver.ranges.upper[c]) / 2 - f->start[c],
                         -bend, bend);
    /* Models have the palm forward at zero, but people mostly turn it back. */
    for (int c = 0; c < skeleton->coordinate_count; c++)
        if (dm_text_starts_nocase(skeleton->coordinates[c].name, "pro_sup") &&
            !skeleton->coordinates[c].locked)
            f->start[c] = dm_clamp(pronated, f->solver.ranges.lower[c], f->solver.ranges.upper[c]);
    dm_skeleton_apply_couplings(skeleton, f->start);
    return DM_OK;
}

static double cost_between(const dm_finder *f, int first, int end, const dm_cloud *cloud,
                           const int *claims, const dm_kinematics *kinematics) {
    double cost = 0;
    for (int i = first; i < end; i++) {
        int m = f->reach.order[i];
        dm_vec3 target = dm_cloud_target(cloud, claims, m);
        double distance =
            dm_distance(target, dm_kinematics_marker(kinematics, &f->solver.skeleton->markers[m]));
        cost += dm_is_seen(target)
                    ? dm_misfit_cost(f->reach.slacks[m] > 0 ? distance / 2 : distance)
                    : dm_absence_cost(cloud, m);
    }
    return cost;
}

/* Two markers on a foot or a wrist fit either way round, so the less twisted joint must decide. */
static double strain_cost(const dm_finder *f, const dm_limb *limb, const double *pose) {
    const double at_a_limit = 1.5;
    const dm_ik_solver *solver = &f->solver;
    double cost = 0;
    if (limb->end == limb->first)
        return 0;
    int last = solver->skeleton->markers[f->reach.order[limb->end - 1]].body;
    for (int c = 0; c < solver->skeleton->coordinate_count; c++) {
        int body = solver->skeleton->coordinates[c].body;
        double low = solver->ranges.lower[c], high = solver->ranges.upper[c];
        if (high > low && isfinite(low) &&
            dm_skeleton_descends(solver->skeleton, body, limb->top) &&
            dm_skeleton_descends(solver->skeleton, last, body))
            cost +=
                at_a_limit *
                fmin(pow((pose[c] - f->start[c]) / fmax(high - f->start[c], f->start[c] - low), 2),
                     1);
    }
    return cost;
}

double dm_limb_cost(const dm_finder *finder, int limb, const dm_cloud *cloud, const int *claims,
                    const double *pose, const dm_kinematics *kinematics) {
    const dm_limb *part = &finder->reach.limbs[limb];
    return cost_between(finder, part->first, part->end, cloud, claims, kinematics) +
           strain_cost(finder, part, pose);
}

/* Keeps `next` in the order of cost. */
static void offer(dm_finder *f, const dm_guess *parent, int marker, int point, double cost) {
    if (f->next_count == BEAM && cost >= f->next[BEAM - 1].cost)
        return;
    int at = f->next_count < BEAM ? f->next_count++ : BEAM - 1;
    dm_guess slot = f->next[at];
    for (; at > 0 && f->next[at - 1].cost > cost; at--)
        f->next[at] = f->next[at - 1];
    dm_guess_copy(&slot, parent, f->solver.skeleton);
    slot.claims[marker] = point;
    slot.cost = cost;
    f->next[at] = slot;
}

static void take_next(dm_finder *f, int most) {
    dm_guess *spent = f->beam;
    f->beam = f->next;
    f->next = spent;
    f->beam_count = dm_min(f->next_count, most);
    f->next_count = 0;
}

/* The worst of a point's distances from the markers that the guess has placed on the limb. */
static double excess_on_limb(const dm_finder *f, const dm_limb *limb, int index,
                             const dm_cloud *cloud, const dm_guess *guess, int point,
                             double worst) {
    int marker = f->reach.order[index];
    for (int i = index - 1; i >= limb->first && worst < DM_FARTHEST_MISFIT; i--) {
        int other = f->reach.order[i];
        dm_vec3 target = dm_cloud_target(cloud, guess->claims, other);
        if (guess->claims[other] == point)
            return INFINITY;
        if (dm_is_seen(target))
            worst = fmax(worst, dm_span_excess(dm_reach_span(&f->reach, marker, other),
                                               dm_distance(target, cloud->points[point])));
    }
    return worst;
}

static void add_marker(dm_finder *f, const dm_limb *limb, int index, const dm_cloud *cloud) {
    int marker = f->reach.order[index];
    if (!cloud->seeks[marker] || dm_is_seen(cloud->named[marker]))
        return;
    for (int g = 0; g < f->beam_count; g++)
        offer(f, &f->beam[g], marker, DM_NONE, f->beam[g].cost + dm_absence_cost(cloud, marker));
    for (int p = 0; p < cloud->count; p++) {
        double anchored = f->taken[p]
                              ? INFINITY
                              : dm_anchor_excess(&f->reach, f->anchors, marker, cloud->points[p]);
        for (int g = 0; g < f->beam_count && anchored < DM_FARTHEST_MISFIT; g++) {
            double excess = excess_on_limb(f, limb, index, cloud, &f->beam[g], p, anchored);
            if (excess < DM_FARTHEST_MISFIT)
                offer(f, &f->beam[g], marker, p, f->beam[g].cost + dm_misfit_cost(excess));
        }
    }
    take_next(f, BEAM);
}

/* Of the markers from `first` to `end` in the order. */
static void fit_pose(dm_finder *f, int first, int end, const dm_cloud *cloud, dm_guess *guess) {
    for (int m = 0; m < f->reach.marker_count; m++)
        f->targets[m] = dm_hidden();
    for (int i = first; i < end; i++)
        f->targets[f->reach.order[i]] = dm_cloud_target(cloud, guess->claims, f->reach.order[i]);
    dm_ik_solve(&f->solver, (dm_ik_frame){f->targets, f->solver.goals->marker_weights},
                &f->solver.ranges, DM_IK_ROUGH, guess->pose);
    guess->cost = cost_between(f, first, end, cloud, guess->claims, &f->solver.kinematics);
}

/* Distances cannot tell a limb from its mirror image, but its pose can. */
static void judge_beam(dm_finder *f, const dm_limb *limb, int end, const dm_cloud *cloud) {
    const double hopeless = 3 * DM_ABSENCE_COST;
    int marker = f->reach.order[limb->first];
    for (int g = 0; g < dm_min(f->beam_count, JUDGED); g++) {
        dm_guess *guess = &f->beam[g];
        if (f->next_count > 0 && guess->cost > f->next->cost + hopeless)
            break;
        fit_pose(f, limb->first, end, cloud, guess);
        offer(f, guess, marker, guess->claims[marker],
              guess->cost + strain_cost(f, limb, guess->pose));
    }
    take_next(f, KEPT);
}

double dm_find_limb(dm_finder *finder, int index, const dm_cloud *cloud, dm_guess *guess) {
    dm_finder *f = finder;
    const dm_skeleton *skeleton = f->solver.skeleton;
    const dm_limb *limb = &f->reach.limbs[index];
    memset(f->taken, 0, sizeof f->taken);
    for (int i = limb->first; i < limb->end; i++)
        guess->claims[f->reach.order[i]] = DM_NONE;
    for (int m = 0; m < skeleton->marker_count; m++)
        if (guess->claims[m] != DM_NONE)
            f->taken[guess->claims[m]] = true;
    dm_guess_copy(f->beam, guess, skeleton);
    for (int c = 0; c < skeleton->coordinate_count; c++)
        if (dm_skeleton_descends(skeleton, skeleton->coordinates[c].body, limb->top))
            f->beam->pose[c] = f->start[c];
    f->beam->cost = 0;
    f->beam_count = 1;
    dm_kinematics_update(skeleton, f->beam->pose, &f->solver.kinematics);
    dm_anchors_place(&f->reach, skeleton, &f->solver.kinematics, limb->top, f->anchors);
    dm_ik_confine(&f->solver, limb->top);
    for (int i = limb->first; i < limb->end; i++) {
        add_marker(f, limb, i, cloud);
        if (i + 1 == limb->end || skeleton->markers[f->reach.order[i + 1]].body !=
                                      skeleton->markers[f->reach.order[i]].body)
            judge_beam(f, limb, i + 1, cloud);
    }
    dm_ik_confine(&f->solver, DM_GROUND);
    dm_guess_copy(guess, f->beam, skeleton);
    return guess->cost;
}

/* Stops once it cannot beat `bound`. */
static void grow(dm_finder *f, const dm_placement *placement, const dm_cloud *cloud, double bound) {
    const dm_skeleton *skeleton = f->solver.skeleton;
    dm_guess *guess = &f->attempt;
    memcpy(guess->pose, f->start, (size_t)skeleton->coordinate_count * sizeof *guess->pose);
    double total =
        dm_placement_apply(placement, &f->reach, &f->solver, cloud, guess->pose, guess->claims);
    for (int limb = 1; limb < f->reach.limb_count && total < 1.5 * bound; limb++)
        total += dm_find_limb(f, limb, cloud, guess);
    guess->cost = total;
    if (total >= 1.5 * bound)
        return;
    fit_pose(f, 0, f->reach.limbs[f->reach.limb_count - 1].end, cloud, guess);
    for (int limb = 0; limb < f->reach.limb_count; limb++)
        guess->cost += strain_cost(f, &f->reach.limbs[limb], guess->pose);
}

/* The share of the markers that fit well, or of the points if those are fewer. */
static double share_found(dm_finder *f, const dm_cloud *cloud, const dm_guess *guess) {
    enum { FEWEST = 8 };
    const dm_skeleton *skeleton = f->solver.skeleton;
    int found = 0, wanted = 0, proven = 0, points = cloud->count;
    dm_kinematics_update(skeleton, guess->pose, &f->solver.kinematics);
    for (int i = 0; i < f->reach.limbs[f->reach.limb_count - 1].end; i++, wanted++) {
        int m = f->reach.order[i];
        proven += cloud->proven[m];
        points += dm_is_seen(cloud->named[m]);
        found += dm_distance(dm_cloud_target(cloud, guess->claims, m),
                             dm_kinematics_marker(&f->solver.kinematics, &skeleton->markers[m])) <
                 DM_FARTHEST_MISFIT;
    }
    return (double)found /
           dm_max(dm_min(proven >= FEWEST ? proven : wanted, points), dm_min(FEWEST, wanted));
}

static bool is_crowded(const dm_finder *f, const dm_cloud *cloud) {
    return 3 * cloud->count > f->reach.limbs[f->reach.limb_count - 1].end;
}

bool dm_find_subject(dm_finder *finder, const dm_cloud *cloud, dm_guess *guess) {
    const double sure = 0.8, enough = 0.6;
    dm_finder *f = finder;
    int count =
            dm_placements_find(&f->reach, &f->solver, cloud, f->start, f->anchors, f->placements),
        skipped = f->failures % (PLACES / PLACES_AT_ONCE) * PLACES_AT_ONCE;
    double share = 0;
    guess->cost = INFINITY;
    skipped = skipped < count ? skipped : 0;
    for (int i = skipped; i < dm_min(count, skipped + PLACES_AT_ONCE) && share < sure; i++) {
        grow(f, &f->placements[i], cloud, guess->cost);
        if (f->attempt.cost < guess->cost) {
            dm_guess_copy(guess, &f->attempt, f->solver.skeleton);
            share = share_found(f, cloud, guess);
        }
    }
    /* A blackout must not leave the search at the unlikely places for when the subject is back. */
    f->failures =
        share < sure && count > PLACES_AT_ONCE && is_crowded(f, cloud) ? f->failures + 1 : 0;
    return share >= enough;
}

#include "fitting/tracking/recovery.h"

#include <string.h>

#include "core/base/number.h"
#include "fitting/observation.h"
#include "fitting/tracking/placement.h"

/* In seconds. */
static const double SHORTEST_PAUSE = 0.03, LONGEST_PAUSE = 4;

void dm_recovery_restart(dm_follower *f) {
    for (int limb = 0; limb <= f->finder.reach.limb_count; limb++)
        f->patience[limb] = (dm_patience){-INFINITY, SHORTEST_PAUSE, -INFINITY, false};
}

static void note_search(dm_patience *patience, double time, bool gained) {
    patience->pause = gained ? SHORTEST_PAUSE
                             : fmin((patience->troubled ? 2 : 6) * patience->pause, LONGEST_PAUSE);
    patience->last = time;
    patience->due = time + patience->pause;
}

/* Takes a limb, or with DM_GROUND the subject, from the guess. */
static void adopt(dm_follower *f, int top, const dm_cloud *cloud) {
    dm_kalman_restart(&f->filter, top, f->guess.pose);
    dm_bystanders_forget(&f->labeller.bystanders, f->skeleton, top);
    for (int m = 0; m < f->skeleton->marker_count; m++)
        if (dm_skeleton_descends(f->skeleton, f->skeleton->markers[m].body, top)) {
            f->claims[m] = f->guess.claims[m];
            f->presence[m] = dm_is_seen(dm_cloud_target(cloud, f->claims, m));
            dm_labeller_forget(&f->labeller, m);
        }
    f->searches += top == DM_GROUND;
}

static double whole_cost(const dm_follower *f, const dm_cloud *cloud) {
    double cost = 0;
    for (int limb = 0; limb < f->finder.reach.limb_count; limb++)
        cost += dm_limb_cost(&f->finder, limb, cloud, f->claims, f->filter.estimate,
                             &f->filter.solver.kinematics);
    return cost;
}

/* By the named markers, if they are most of the points. Sets the guess and its cost. */
static bool search_subject(dm_follower *f, const dm_cloud *cloud) {
    int named = 0;
    for (int m = 0; m < f->skeleton->marker_count; m++) {
        named += dm_is_seen(cloud->named[m]) && f->goals.marker_weights[m] > 0;
        f->guess.claims[m] = DM_NONE;
    }
    if (named < cloud->count && f->can_find)
        return dm_find_subject(&f->finder, cloud, &f->guess);
    if (named < dm_fewest_markers(f->skeleton))
        return false;
    dm_ik_search_pose(&f->search, (dm_ik_frame){cloud->named, f->goals.marker_weights},
                      f->guess.pose);
    dm_kinematics_update(f->skeleton, f->guess.pose, &f->search.solver.kinematics);
    f->guess.cost = 0;
    for (int limb = 0; limb < f->finder.reach.limb_count; limb++)
        f->guess.cost += dm_limb_cost(&f->finder, limb, cloud, f->guess.claims, f->guess.pose,
                                      &f->search.solver.kinematics);
    return true;
}

/* How much worse than usual the markers from `first` to `end` in the order are, in absences. Those
 * that are missed count only while there are points left for them. */
static double trouble(const dm_follower *f, int first, int end, const dm_cloud *cloud, int spare) {
    const double usual = 0.03; /* metres */
    double excess = 0;
    int missed = 0;
    for (int i = first; i < end; i++) {
        int m = f->finder.reach.order[i];
        double distance = dm_distance(
            dm_cloud_target(cloud, f->claims, m),
            dm_kinematics_marker(&f->filter.solver.kinematics, &f->skeleton->markers[m]));
        missed +=
            isnan(distance) && f->seeks[m] && (f->labeller.proven[m] || f->labeller.is_learning);
        distance -= f->finder.reach.slacks[m];
        excess += distance > usual ? fmin(distance / usual - 1, 1.5) : 0;
    }
    return excess + dm_min(missed, spare);
}

/* A point has just begun to move with a limb that misses a marker, and may well be that one. */
static bool has_newcomer(const dm_follower *f, const dm_limb *limb) {
    bool misses = false;
    for (int i = limb->first; i < limb->end; i++) {
        int m = f->finder.reach.order[i];
        misses = misses ||
                 (!dm_is_seen(f->seen[m]) && (f->labeller.proven[m] || f->labeller.is_learning));
    }
    for (int i = limb->first; i < limb->end && misses; i++)
        if (dm_bystander_has_come(&f->labeller.bystanders,
                                  f->skeleton->markers[f->finder.reach.order[i]].body))
            return true;
    return false;
}

static bool mend_limb(dm_follower *f, int index, const dm_cloud *cloud) {
    const dm_reach *reach = &f->finder.reach;
    double before = 0, after = 0;
    size_t size = (size_t)f->skeleton->marker_count * sizeof *f->claims;
    dm_guess_copy(&f->guess, &(dm_guess){f->filter.estimate, f->claims, 0}, f->skeleton);
    for (int limb = index; limb < reach->limb_count; limb++)
        if (dm_skeleton_descends(f->skeleton, reach->limbs[limb].top, reach->limbs[index].top)) {
            before += dm_limb_cost(&f->finder, limb, cloud, f->claims, f->filter.estimate,
                                   &f->filter.solver.kinematics);
            after += dm_find_limb(&f->finder, limb, cloud, &f->guess);
            if (limb == index && memcmp(f->guess.claims, f->claims, size) == 0 &&
                after > before - DM_ABSENCE_COST / 2)
                return false; /* the limbs on it have searches of their own */
        }
    if (after > before - DM_ABSENCE_COST / 2)
        return false;
    adopt(f, reach->limbs[index].top, cloud);
    return true;
}

bool dm_recovery_mend(dm_follower *f, const dm_cloud *cloud) {
    const dm_reach *reach = &f->finder.reach;
    int spare = cloud->count;
    for (int m = 0; m < f->skeleton->marker_count; m++)
        spare -= f->claims[m] != DM_NONE;
    for (int index = 0; index < reach->limb_count; index++) {
        dm_patience *patience = &f->patience[index];
        int first = reach->limbs[index].first,
            end = reach->limbs[index ? index : reach->limb_count - 1].end;
        /* What is in no trouble is still looked at now and then, as it may be stuck on a neighbour.
         */
        bool troubled = trouble(f, first, end, cloud, spare) >= fmax(0.3 * (end - first), 1.8);
        if ((troubled && !patience->troubled) ||
            (index > 0 && has_newcomer(f, &reach->limbs[index])))
            *patience = (dm_patience){fmin(patience->due, patience->last + SHORTEST_PAUSE),
                                      SHORTEST_PAUSE, patience->last, troubled};
        patience->troubled = troubled;
        if (f->time < patience->due || (!troubled && (index == 0 || spare == 0)))
            continue;
        bool gained = index ? mend_limb(f, index, cloud)
                            : search_subject(f, cloud) &&
                                  f->guess.cost < whole_cost(f, cloud) - 2 * DM_ABSENCE_COST;
        if (gained && index == 0)
            adopt(f, DM_GROUND, cloud);
        note_search(patience, f->time, gained);
        return gained;
    }
    return false;
}

bool dm_recovery_find(dm_follower *f, const dm_cloud *cloud) {
    const double learning = 0.5; /* seconds, in which any marker may yet be missed by mistake */
    if (!search_subject(f, cloud))
        return false;
    f->learning_until = f->searches == 0 ? f->time + learning : f->learning_until;
    adopt(f, DM_GROUND, cloud);
    return true;
}

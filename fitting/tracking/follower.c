#include "fitting/tracking/follower.h"

#include <string.h>

#include "core/base/number.h"
#include "core/skeleton/builtin.h"
#include "fitting/observation.h"
#include "fitting/tracking/placement.h"

/* In seconds. */
static const double LONGEST_COAST = 0.1, SHORTEST_PAUSE = 0.03, LONGEST_PAUSE = 4;

dm_status dm_wearable_markers(const dm_skeleton *skeleton, bool *seeks, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names virtual = {0};
    int others = 0;
    DM_TRY(dm_builtin_marker_names(0, DM_KEYPOINT_COUNT + DM_ANATOMICAL_COUNT, &virtual, &scratch,
                                   error));
    for (int m = 0; m < skeleton->marker_count; m++)
        others += dm_names_find(&virtual, skeleton->markers[m].name) < 0;
    bool has_all = skeleton->marker_count - others > DM_ANATOMICAL_COUNT;
    for (int m = 0; m < skeleton->marker_count; m++) {
        int index = has_all ? dm_names_find(&virtual, skeleton->markers[m].name) : DM_NONE;
        seeks[m] = index == DM_NONE || (others == 0 && index >= DM_KEYPOINT_COUNT);
    }
    return DM_OK;
}

/* The filter takes weights of about one. Markers that will never be seen must not set its noise. */
static dm_status copy_goals(dm_follower *f, const dm_ik_goals *goals, const bool *expected,
                            dm_arena *arena, dm_error *error) {
    int count = f->skeleton->marker_count, used = 0;
    double sum = 0;
    f->goals = *goals;
    DM_ALLOC(f->goals.marker_weights, count, arena, error);
    for (int m = 0; m < count; m++) {
        sum += expected[m] ? goals->marker_weights[m] : 0;
        used += expected[m] && goals->marker_weights[m] > 0;
    }
    for (int m = 0; m < count && used > 0; m++)
        f->goals.marker_weights[m] = expected[m] ? goals->marker_weights[m] * used / sum : 0;
    return DM_OK;
}

dm_status dm_follower_create(dm_follower *follower, const dm_skeleton *skeleton,
                             const dm_ik_goals *goals, const bool *named, const bool *seeks,
                             double bandwidth, dm_arena *arena, dm_error *error) {
    dm_follower *f = follower;
    int count = skeleton->marker_count;
    bool *expected;
    *f = (dm_follower){.skeleton = skeleton};
    DM_ALLOC(expected, count, arena, error);
    DM_ALLOC(f->seeks, count, arena, error);
    for (int m = 0; m < count; m++) {
        f->seeks[m] = seeks[m];
        expected[m] = seeks[m] || named[m];
    }
    DM_TRY(copy_goals(f, goals, expected, arena, error));
    DM_TRY(dm_kalman_create(&f->filter, skeleton, &f->goals, bandwidth, arena, error));
    DM_TRY(dm_finder_create(&f->finder, skeleton, &f->goals, expected, arena, error));
    DM_TRY(dm_labeller_create(&f->labeller, skeleton, f->finder.reach.slacks, arena, error));
    DM_TRY(dm_ik_search_create(&f->search, skeleton, &f->goals, arena, error));
    DM_TRY(dm_guess_create(&f->guess, skeleton, arena, error));
    DM_ALLOC(f->patience, f->finder.reach.limb_count + 1, arena, error);
    DM_ALLOC(f->weights, count, arena, error);
    DM_ALLOC(f->presence, count, arena, error);
    DM_ALLOC(f->next_presence, count, arena, error);
    DM_ALLOC(f->targets, count, arena, error);
    DM_ALLOC(f->steady, count, arena, error);
    DM_ALLOC(f->ghosts, count, arena, error);
    DM_ALLOC(f->claims, count, arena, error);
    DM_ALLOC(f->seen, count, arena, error);
    const dm_limb *root = f->finder.reach.limbs;
    f->can_find = f->finder.reach.limb_count > 0 && root->end >= 3 &&
                  f->finder.solver.is_ball[root->top] &&
                  dm_skeleton_is_floating(skeleton, root->top);
    dm_follower_restart(f);
    return DM_OK;
}

void dm_follower_restart(dm_follower *follower) {
    follower->hold = DM_LOST;
    follower->time = follower->last_seen = -INFINITY;
    for (int limb = 0; limb <= follower->finder.reach.limb_count; limb++)
        follower->patience[limb] = (dm_patience){-INFINITY, SHORTEST_PAUSE, -INFINITY, false};
}

static void note_search(dm_patience *patience, double time, bool gained) {
    patience->pause = gained ? SHORTEST_PAUSE
                             : fmin((patience->troubled ? 2 : 6) * patience->pause, LONGEST_PAUSE);
    patience->last = time;
    patience->due = time + patience->pause;
}

/* A marker that may not be worn at all counts once it has been seen for a while, or just in its
 * place; or if a search has found it. */
static bool is_trusted(const dm_follower *f, const dm_cloud *cloud, int marker) {
    const double in_place = 0.015; /* metres */
    if (!f->seeks[marker] || f->labeller.proven[marker] || f->claims[marker] == DM_NONE)
        return true;
    return dm_distance(
               cloud->points[f->claims[marker]],
               dm_kinematics_marker(&f->filter.solver.kinematics, &f->skeleton->markers[marker])) <
           (f->presence[marker] > 0 ? DM_FARTHEST_PROOF + f->labeller.slacks[marker] : in_place);
}

/* The other markers that fully hold its body. */
static int count_holders(const dm_follower *f, int marker) {
    const dm_marker *markers = f->skeleton->markers;
    int holders = 0;
    for (int other = 0; other < f->skeleton->marker_count; other++)
        holders += other != marker && markers[other].body == markers[marker].body &&
                   dm_is_seen(f->seen[other]) && f->presence[other] == 1;
    return holders;
}

static int count_seen(dm_follower *f, const dm_cloud *cloud) {
    int count = 0;
    for (int m = 0; m < f->skeleton->marker_count; m++) {
        f->seen[m] = is_trusted(f, cloud, m) ? dm_cloud_target(cloud, f->claims, m) : dm_hidden();
        count += dm_is_seen(f->seen[m]) && f->goals.marker_weights[m] > 0;
    }
    return count;
}

/* A marker's pull would come and go with it, and jolt the accelerations. So where two others hold
 * its body, it fades in, and when hidden it fades out from where its offset puts it. */
static void correct(dm_follower *f, const dm_cloud *cloud, double seconds) {
    const double fading = 0.1; /* seconds */
    const dm_skeleton *skeleton = f->skeleton;
    count_seen(f, cloud);
    for (int m = 0; m < skeleton->marker_count; m++) {
        bool seen = dm_is_seen(f->seen[m]);
        double presence = dm_clamp(f->presence[m] + (seen ? seconds : -seconds) / fading, 0, 1);
        f->next_presence[m] = presence == seen || count_holders(f, m) < 2 ? seen : presence;
        f->weights[m] = f->next_presence[m] * f->goals.marker_weights[m];
        f->targets[m] = seen ? f->seen[m] : f->ghosts[m];
    }
    dm_kalman_correct(&f->filter, (dm_ik_frame){f->targets, f->weights});
}

static void place_ghosts(dm_follower *f) {
    for (int m = 0; m < f->skeleton->marker_count; m++) {
        const dm_marker *marker = &f->skeleton->markers[m];
        f->ghosts[m] = dm_apply(&f->filter.solver.kinematics.world_from_body[marker->body],
                                dm_add(marker->location, f->labeller.pasts[m].offset));
    }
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

/* Makes at most one search, for the subject or the limb that fits badly. True if it changed
 * anything. */
static bool mend(dm_follower *f, const dm_cloud *cloud) {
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

/* A sender's labels flicker too. A named marker that leaps on its body is hidden while it fades, so
 * it comes back gently if it stays there. True if one is. */
static bool hide_leap(dm_follower *f) {
    const double drift = 0.2; /* metres a second */
    double longest = 0.012;   /* metres */
    int worst = DM_NONE;
    for (int m = 0; m < f->skeleton->marker_count; m++) {
        const dm_marker *marker = &f->skeleton->markers[m];
        const dm_marker_past *past = &f->labeller.pasts[m];
        double leap =
            dm_distance(f->steady[m],
                        dm_apply(&f->filter.solver.kinematics.world_from_body[marker->body],
                                 dm_add(marker->location, past->offset))) -
            drift * (past->unseen + f->filter.elapsed);
        if (leap > longest && f->presence[m] > 0 && past->unseen < 1 && count_holders(f, m) >= 3) {
            longest = leap;
            worst = m;
        }
    }
    if (worst != DM_NONE)
        f->steady[worst] = dm_hidden();
    return worst != DM_NONE;
}

/* Each correction narrows the gates of the markers that are still missing. */
static void label_and_correct(dm_follower *f, const dm_cloud *cloud, double seconds,
                              bool is_found) {
    enum { MOST_ROUNDS = 3 };
    const double impact = 2; /* times the deviations of a prediction */
    if (!is_found && cloud->count > 0)
        dm_labeller_claim(&f->labeller, &f->filter, cloud, impact, f->claims);
    correct(f, cloud, seconds);
    for (int round = 0; round < MOST_ROUNDS && !is_found && hide_leap(f); round++)
        correct(f, cloud, seconds);
    for (int round = 0; round < MOST_ROUNDS && cloud->count > 0 &&
                        dm_labeller_claim(&f->labeller, &f->filter, cloud, 1, f->claims);
         round++)
        correct(f, cloud, seconds);
    if (dm_labeller_untangle(&f->labeller, &f->filter, cloud, f->claims))
        correct(f, cloud, seconds);
}

static void measure_error(dm_follower *f) {
    double sum = 0;
    int count = 0;
    for (int m = 0; m < f->skeleton->marker_count; m++)
        if (dm_is_seen(f->seen[m]) && f->goals.marker_weights[m] > 0) {
            sum += pow(dm_distance(f->seen[m], dm_kinematics_marker(&f->filter.solver.kinematics,
                                                                    &f->skeleton->markers[m])),
                       2);
            count++;
        }
    f->error = count > 0 ? sqrt(sum / count) : NAN;
}

/* A few stray points in the wide gates of a blackout must not pass for the subject. */
static bool shows_subject(dm_follower *f, const dm_cloud *cloud) {
    int seen = count_seen(f, cloud), named = 0, proven = 0;
    for (int m = 0; m < f->skeleton->marker_count; m++) {
        named += dm_is_seen(cloud->named[m]);
        proven += f->labeller.proven[m];
    }
    return named >= dm_fewest_markers(f->skeleton) ||
           seen >= dm_max(dm_fewest_markers(f->skeleton), proven / 4);
}

void dm_follower_step(dm_follower *follower, double time, const dm_vec3 *named,
                      const dm_vec3 *points, int count) {
    const double learning = 0.5; /* seconds, in which any marker may yet be missed by mistake */
    dm_follower *f = follower;
    dm_cloud cloud = {points, count, f->steady, f->seeks, f->labeller.proven};
    double seconds = fmin(time - f->time, LONGEST_COAST);
    bool is_lost = f->hold == DM_LOST || time - f->time > 2.5 * LONGEST_COAST ||
                   (f->hold == DM_COASTING && time - f->last_seen > LONGEST_COAST);
    f->time = time;
    memcpy(f->steady, named, (size_t)f->skeleton->marker_count * sizeof *named);
    for (int m = 0; m < f->skeleton->marker_count; m++)
        f->claims[m] = DM_NONE;
    if (is_lost && !search_subject(f, &cloud)) {
        f->hold = DM_LOST;
        count_seen(f, &cloud);
        f->error = NAN;
        return;
    }
    if (is_lost) {
        f->learning_until = f->searches == 0 ? time + learning : f->learning_until;
        adopt(f, DM_GROUND, &cloud);
    } else {
        dm_kalman_predict(&f->filter, seconds);
    }
    f->labeller.is_learning = time < f->learning_until;
    place_ghosts(f);
    label_and_correct(f, &cloud, seconds, is_lost);
    if (!is_lost && mend(f, &cloud))
        label_and_correct(f, &cloud, seconds, true);
    f->hold = shows_subject(f, &cloud) ? DM_FOLLOWED : DM_COASTING;
    if (f->hold == DM_COASTING) {
        for (int m = 0; m < f->skeleton->marker_count; m++)
            f->claims[m] = DM_NONE;
        correct(f, &cloud, seconds);
    }
    f->last_seen = f->hold == DM_FOLLOWED ? time : f->last_seen;
    memcpy(f->presence, f->next_presence, (size_t)f->skeleton->marker_count * sizeof *f->presence);
    dm_kalman_commit(&f->filter);
    dm_labeller_remember(&f->labeller, &f->filter.solver.kinematics, &cloud, f->claims, seconds);
    for (int m = 0; m < f->skeleton->marker_count; m++)
        f->seen[m] = dm_is_seen(f->seen[m]) ? f->seen[m] : named[m];
    measure_error(f);
}

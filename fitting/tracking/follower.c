#include "fitting/tracking/follower.h"

#include <string.h>

#include "core/base/number.h"
#include "core/skeleton/builtin.h"
#include "fitting/observation.h"
#include "fitting/tracking/recovery.h"

static const double LONGEST_COAST = 0.1; /* seconds */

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
    dm_recovery_restart(follower);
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
    dm_follower *f = follower;
    dm_cloud cloud = {points, count, f->steady, f->seeks, f->labeller.proven};
    double seconds = fmin(time - f->time, LONGEST_COAST);
    bool is_lost = f->hold == DM_LOST || time - f->time > 2.5 * LONGEST_COAST ||
                   (f->hold == DM_COASTING && time - f->last_seen > LONGEST_COAST);
    f->time = time;
    memcpy(f->steady, named, (size_t)f->skeleton->marker_count * sizeof *named);
    for (int m = 0; m < f->skeleton->marker_count; m++)
        f->claims[m] = DM_NONE;
    if (is_lost && !dm_recovery_find(f, &cloud)) {
        f->hold = DM_LOST;
        count_seen(f, &cloud);
        f->error = NAN;
        return;
    }
    if (!is_lost)
        dm_kalman_predict(&f->filter, seconds);
    f->labeller.is_learning = time < f->learning_until;
    place_ghosts(f);
    label_and_correct(f, &cloud, seconds, is_lost);
    if (!is_lost && dm_recovery_mend(f, &cloud))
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

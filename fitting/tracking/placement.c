#include "fitting/tracking/placement.h"

#include "core/base/linalg.h"
#include "core/base/number.h"
#include "fitting/ik/search.h"

void dm_anchors_place(const dm_reach *reach, const dm_skeleton *skeleton,
                      const dm_kinematics *kinematics, int top, dm_vec3 *anchors) {
    for (int m = 0; m < skeleton->marker_count; m++)
        anchors[m] = skeleton->markers[m].body == skeleton->bodies[top].parent &&
                             dm_reach_span(reach, m, m).least == 0
                         ? dm_kinematics_marker(kinematics, &skeleton->markers[m])
                         : dm_hidden();
    anchors[skeleton->marker_count] = dm_joint_place(skeleton, kinematics, top);
}

double dm_anchor_excess(const dm_reach *reach, const dm_vec3 *anchors, int marker, dm_vec3 point) {
    double worst = 0;
    for (int other = reach->marker_count; other >= 0 && worst < DM_FARTHEST_MISFIT; other--)
        if (dm_is_seen(anchors[other]))
            worst = fmax(worst, dm_span_excess(dm_reach_span(reach, marker, other),
                                               dm_distance(anchors[other], point)));
    return worst;
}

typedef struct {
    const dm_reach *reach;
    const dm_skeleton *skeleton;
    const dm_cloud *cloud;
    dm_vec3 up; /* in the root's frame, as it stands */
    dm_placement *placements;
    int count;
} survey;

/* Sets claims[marker_count] of the root's markers, unless it is NULL. */
static double root_cost(const survey *s, const dm_transform *world_from_root, int *claims) {
    enum { MOST_MARKERS = 64 };
    int taken[MOST_MARKERS];
    double cost = 0;
    for (int i = 0; i < dm_min(s->reach->limbs->end, MOST_MARKERS); i++) {
        int m = s->reach->order[i];
        dm_vec3 place = dm_apply(world_from_root, s->skeleton->markers[m].location);
        double least = DM_FARTHEST_MISFIT * DM_FARTHEST_MISFIT;
        bool named = dm_is_seen(s->cloud->named[m]);
        taken[i] = DM_NONE;
        for (int p = 0; p < s->cloud->count && s->cloud->seeks[m] && !named; p++) {
            dm_vec3 apart = dm_sub(s->cloud->points[p], place);
            bool nearer = dm_dot(apart, apart) < least;
            for (int j = 0; j < i && nearer; j++)
                nearer = taken[j] != p;
            least = nearer ? dm_dot(apart, apart) : least;
            taken[i] = nearer ? p : taken[i];
        }
        cost += named                 ? dm_misfit_cost(dm_distance(place, s->cloud->named[m]))
                : taken[i] != DM_NONE ? dm_misfit_cost(sqrt(least))
                                      : dm_absence_cost(s->cloud, m);
        if (claims)
            claims[m] = taken[i];
    }
    return cost;
}

static bool are_alike(const dm_transform *a, const dm_transform *b) {
    const double same_turn = 3 - 0.15; /* the trace of a turn of 22 degrees */
    double trace = 0;
    for (int k = 0; k < 3; k++)
        trace += dm_dot(a->rotation.row[k], b->rotation.row[k]);
    return trace > same_turn && dm_distance(a->origin, b->origin) < DM_FARTHEST_MISFIT;
}

static void insert(dm_placement *placements, int at, dm_placement placement) {
    for (; at > 0 && placements[at - 1].cost > placement.cost; at--)
        placements[at] = placements[at - 1];
    placements[at] = placement;
}

/* People are mostly upright, so that is tried first. */
static void propose(survey *s, const dm_vec3 local[3], const dm_vec3 world[3]) {
    const double upside_down = 8;
    dm_placement placement = {dm_align_points(local, world, (const double[]){1, 1, 1}, 3), 0};
    double upright = dm_dot(placement.world_from_root.rotation.row[1], s->up);
    placement.cost =
        upside_down * (1 - upright) / 2 + root_cost(s, &placement.world_from_root, NULL);
    int at = 0;
    while (at < s->count &&
           !are_alike(&s->placements[at].world_from_root, &placement.world_from_root))
        at++;
    if (at == s->count && s->count < DM_MOST_PLACEMENTS)
        insert(s->placements, s->count++, placement);
    else if (placement.cost < s->placements[dm_min(at, s->count - 1)].cost)
        insert(s->placements, dm_min(at, s->count - 1), placement);
}

/* The points that a marker may be: its own if the frame names it. */
static const dm_vec3 *choices(const dm_cloud *cloud, int marker, int *count) {
    bool named = dm_is_seen(cloud->named[marker]);
    *count = named ? 1 : cloud->seeks[marker] ? cloud->count : 0;
    return named ? &cloud->named[marker] : cloud->points;
}

static bool is_spaced(dm_vec3 a, dm_vec3 b, double distance) {
    const double tolerance = 0.025;
    dm_vec3 apart = dm_sub(a, b);
    double square = dm_dot(apart, apart), least = fmax(distance - tolerance, 1e-3),
           most = distance + tolerance;
    return square > least * least && square < most * most;
}

static void try_triangle(survey *s, const int markers[3]) {
    enum { MOST_PROPOSALS = 1500 };
    const double least_area = 1e-3; /* twice that, in square metres */
    dm_vec3 local[3];
    const dm_vec3 *points[3];
    int counts[3], proposals = 0;
    for (int k = 0; k < 3; k++) {
        local[k] = s->skeleton->markers[markers[k]].location;
        points[k] = choices(s->cloud, markers[k], &counts[k]);
    }
    if (dm_norm(dm_cross(dm_sub(local[1], local[0]), dm_sub(local[2], local[0]))) < least_area)
        return;
    double ab = dm_distance(local[0], local[1]), ac = dm_distance(local[0], local[2]),
           bc = dm_distance(local[1], local[2]);
    for (const dm_vec3 *a = points[0]; a < points[0] + counts[0] && proposals < MOST_PROPOSALS; a++)
        for (const dm_vec3 *b = points[1]; b < points[1] + counts[1]; b++)
            for (const dm_vec3 *c = is_spaced(*a, *b, ab) ? points[2] : points[2] + counts[2];
                 c < points[2] + counts[2]; c++)
                if (is_spaced(*a, *c, ac) && is_spaced(*b, *c, bc)) {
                    propose(s, local, (const dm_vec3[]){*a, *b, *c});
                    proposals++;
                }
}

/* Whether the limbs on the root have any points where their markers could be. */
static double limbs_cost(const survey *s, const dm_kinematics *standing,
                         const dm_transform *world_from_root, dm_vec3 *anchors) {
    const dm_reach *reach = s->reach;
    dm_transform root_from_standing = dm_invert(&standing->world_from_body[reach->limbs->top]),
                 move = dm_compose(world_from_root, &root_from_standing);
    double cost = 0;
    for (const dm_limb *limb = reach->limbs + 1; limb < reach->limbs + reach->limb_count; limb++) {
        if (s->skeleton->bodies[limb->top].parent != reach->limbs->top)
            continue;
        dm_anchors_place(reach, s->skeleton, standing, limb->top, anchors);
        for (int m = 0; m <= reach->marker_count; m++)
            anchors[m] = dm_apply(&move, anchors[m]);
        for (int i = limb->first;
             i < limb->end && s->skeleton->markers[reach->order[i]].body == limb->top; i++) {
            int count;
            const dm_vec3 *points = choices(s->cloud, reach->order[i], &count);
            double least = DM_FARTHEST_MISFIT;
            for (int p = 0; p < count; p++)
                least = fmin(least, dm_anchor_excess(reach, anchors, reach->order[i], points[p]));
            cost += fmin(dm_misfit_cost(least), dm_absence_cost(s->cloud, reach->order[i]));
        }
    }
    return cost;
}

int dm_placements_find(const dm_reach *reach, dm_ik_solver *solver, const dm_cloud *cloud,
                       const double *pose, dm_vec3 *anchors, dm_placement *placements) {
    enum { MOST_CORNERS = 6 };
    int corners[MOST_CORNERS], count = 0, proven = 0;
    dm_kinematics_update(solver->skeleton, pose, &solver->kinematics);
    survey s = {reach,      solver->skeleton,
                cloud,      solver->kinematics.world_from_body[reach->limbs->top].rotation.row[1],
                placements, 0};
    for (int i = 0; i < reach->limbs->end; i++)
        proven += cloud->proven[reach->order[i]];
    for (int i = 0; i < reach->limbs->end && count < MOST_CORNERS; i++)
        if (proven < 4 || cloud->proven[reach->order[i]])
            corners[count++] = reach->order[i];
    for (int a = 0; a < count; a++)
        for (int b = 0; b < a; b++)
            for (int c = 0; c < b; c++)
                try_triangle(&s, (const int[]){corners[a], corners[b], corners[c]});
    for (int i = 0; i < s.count; i++) {
        placements[i].cost +=
            limbs_cost(&s, &solver->kinematics, &placements[i].world_from_root, anchors);
        insert(placements, i, placements[i]);
    }
    return s.count;
}

double dm_placement_apply(const dm_placement *placement, const dm_reach *reach,
                          dm_ik_solver *solver, const dm_cloud *cloud, double *pose, int *claims) {
    int root = reach->limbs->top;
    for (int m = 0; m < reach->marker_count; m++)
        claims[m] = DM_NONE;
    dm_kinematics_update(solver->skeleton, pose, &solver->kinematics);
    dm_transform root_from_world = dm_invert(&solver->kinematics.world_from_body[root]),
                 move = dm_compose(&placement->world_from_root, &root_from_world);
    dm_ik_move_root(solver, root, &move, pose);
    return root_cost(&(survey){.reach = reach, .skeleton = solver->skeleton, .cloud = cloud},
                     &placement->world_from_root, claims);
}

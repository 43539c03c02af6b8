#include "fitting/tracking/bystanders.h"

enum { PROOF = 3 }; /* sightings in a row; a reflection's flicker has fewer */

static double square_between(dm_vec3 a, dm_vec3 b) {
    dm_vec3 apart = dm_sub(a, b);
    return dm_dot(apart, apart);
}

/* The nearest point within its gate that is not `taken`, which may be NULL. */
static int nearest_point(const dm_bystander *one, const dm_kinematics *kinematics,
                         const dm_cloud *cloud, const bool *taken, double *square) {
    const double narrow = 0.02, wide = 0.045; /* metres */
    dm_vec3 place = dm_apply(&kinematics->world_from_body[one->body], one->location);
    int nearest = DM_NONE;
    *square = pow(one->sightings < PROOF ? narrow : wide, 2);
    for (int p = 0; p < cloud->count; p++)
        if (!(taken && taken[p]) && square_between(cloud->points[p], place) < *square)
            *square = square_between(cloud->points[nearest = p], place);
    return nearest;
}

void dm_bystanders_recognise(dm_bystanders *all, const dm_kinematics *kinematics,
                             const dm_cloud *cloud) {
    for (int p = 0; p < cloud->count; p++) {
        all->ages[p] = 0;
        all->squares[p] = INFINITY;
    }
    for (const dm_bystander *one = all->items; one < all->items + all->count; one++) {
        double square;
        int point =
            one->sightings < PROOF ? DM_NONE : nearest_point(one, kinematics, cloud, NULL, &square);
        if (point != DM_NONE && square < all->squares[point]) {
            all->ages[point] = one->age;
            all->squares[point] = square;
        }
    }
}

static dm_vec3 in_body(const dm_kinematics *kinematics, int body, dm_vec3 point) {
    const dm_transform *place = &kinematics->world_from_body[body];
    return dm_unrotate(&place->rotation, dm_sub(point, place->origin));
}

/* A new one rides on the body of the nearest marker, if any is near enough to matter. */
static void add(dm_bystanders *all, const dm_skeleton *skeleton, const dm_kinematics *kinematics,
                const dm_cloud *cloud, const int *claims, int point) {
    double least = 0.2 * 0.2;
    int body = DM_NONE;
    for (int m = 0; m < skeleton->marker_count; m++) {
        double square = square_between(dm_cloud_target(cloud, claims, m), cloud->points[point]);
        body = square < least ? skeleton->markers[m].body : body;
        least = square < least ? square : least;
    }
    if (body != DM_NONE && all->count < DM_MOST_BYSTANDERS)
        all->items[all->count++] =
            (dm_bystander){.body = body,
                           .location = in_body(kinematics, body, cloud->points[point]),
                           .sightings = 1};
}

void dm_bystanders_update(dm_bystanders *all, const dm_skeleton *skeleton,
                          const dm_kinematics *kinematics, const dm_cloud *cloud, const int *claims,
                          double seconds) {
    const double longest_absence = 0.6; /* seconds */
    bool taken[DM_MOST_CLOUD_POINTS] = {false};
    int kept = 0;
    for (int m = 0; m < skeleton->marker_count; m++)
        if (claims[m] != DM_NONE)
            taken[claims[m]] = true;
    for (int i = 0; i < all->count; i++) {
        dm_bystander one = all->items[i];
        int point = nearest_point(&one, kinematics, cloud, taken, &(double){0});
        one.age += seconds;
        one.is_new = point != DM_NONE && one.sightings == PROOF - 1;
        one.unseen = point == DM_NONE ? one.unseen + seconds : 0;
        if (point != DM_NONE) {
            taken[point] = true;
            one.location = in_body(kinematics, one.body, cloud->points[point]);
            one.sightings += one.sightings < PROOF;
        }
        if (one.unseen <= (one.sightings < PROOF ? 0 : fmin(longest_absence, one.age / 2)))
            all->items[kept++] = one;
    }
    all->count = kept;
    for (int p = 0; p < cloud->count; p++)
        if (!taken[p])
            add(all, skeleton, kinematics, cloud, claims, p);
}

bool dm_bystander_has_come(const dm_bystanders *all, int body) {
    for (int i = 0; i < all->count; i++)
        if (all->items[i].is_new && all->items[i].body == body)
            return true;
    return false;
}

void dm_bystanders_forget(dm_bystanders *all, const dm_skeleton *skeleton, int limb) {
    int kept = 0;
    for (int i = 0; i < all->count; i++)
        if (!dm_skeleton_descends(skeleton, all->items[i].body, limb))
            all->items[kept++] = all->items[i];
    all->count = kept;
}

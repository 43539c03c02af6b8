#include "fitting/tracking/labeller.h"

/* Deviations, in metres: of an offset from one frame to the next, and of its size. */
static const double JITTER = 0.003, SKIN = 0.018;
/* In seconds. An offset changes by its own size in the first. */
static const double DRIFT = 0.3, LONG_AGO = 10;

dm_status dm_labeller_create(dm_labeller *labeller, const dm_skeleton *skeleton,
                             const double *slacks, dm_arena *arena, dm_error *error) {
    int count = skeleton->marker_count;
    *labeller = (dm_labeller){.skeleton = skeleton, .slacks = slacks};
    DM_ALLOC(labeller->pasts, count, arena, error);
    DM_ALLOC(labeller->proven, count, arena, error);
    DM_ALLOC(labeller->rows, count, arena, error);
    DM_ALLOC(labeller->choices, count, arena, error);
    DM_ALLOC(labeller->places, count, arena, error);
    DM_ALLOC(labeller->holders, DM_MOST_CLOUD_POINTS, arena, error);
    for (int m = 0; m < count; m++)
        dm_labeller_forget(labeller, m);
    return dm_matching_create(&labeller->matching, count, DM_MOST_CLOUD_POINTS, arena, error);
}

void dm_labeller_forget(dm_labeller *labeller, int marker) {
    labeller->pasts[marker] = (dm_marker_past){.unseen = LONG_AGO};
}

/* A normal distribution, whose cost is minus the log of its density in a cubic metre. */
typedef struct {
    dm_vec3 centre;
    dm_mat3 inverse;
    double cost; /* at the centre */
} gate;

static gate make_gate(dm_vec3 centre, const dm_mat3 *spread, double factor, double variance,
                      double price) {
    dm_mat3 sum;
    for (int k = 0; k < 3; k++)
        sum.row[k] = dm_add_times(dm_times(variance, dm_unit_axis(k)), factor, spread->row[k]);
    gate g = {.centre = centre};
    double determinant = dm_dot(sum.row[0], dm_cross(sum.row[1], sum.row[2]));
    for (int k = 0; k < 3; k++)
        g.inverse.row[k] =
            dm_times(1 / determinant, dm_cross(sum.row[(k + 1) % 3], sum.row[(k + 2) % 3]));
    g.cost = price + log(8 * DM_PI * DM_PI * DM_PI * determinant) / 2;
    return g;
}

/* Impacts give the tails far more weight than a normal distribution has. */
static double gate_cost(const gate *g, dm_vec3 point) {
    const double knee = 2.5;
    dm_vec3 apart = dm_sub(point, g->centre);
    double square = dm_dot(apart, dm_rotate(&g->inverse, apart));
    return g->cost + (square < knee * knee ? square / 2 : knee * (sqrt(square) - knee / 2));
}

/* Minus the log of the density of stray points, times the odds that the marker is hidden. */
static double hiding_cost(const dm_labeller *l, int marker) {
    const double strays = 10; /* in a cubic metre */
    double odds = l->pasts[marker].run > 0 ? 0.02 : l->proven[marker] || l->is_learning ? 8 : 60;
    return -log(strays * odds);
}

static void price_points(const dm_labeller *l, const dm_kalman *filter, int marker,
                         const dm_cloud *cloud, double doubt, double *costs) {
    const double leap = 3, impostor = 8, memory = 1, most_deviations = 7; /* two costs; seconds */
    const dm_marker *on_model = &l->skeleton->markers[marker];
    const dm_marker_past *past = &l->pasts[marker];
    const dm_transform *body = &filter->solver.kinematics.world_from_body[on_model->body];
    dm_vec3 place = dm_apply(body, on_model->location),
            offset =
                dm_times(exp(-past->unseen / memory), dm_rotate(&body->rotation, past->offset));
    dm_mat3 spread = dm_kalman_spread(filter, on_model->body, place);
    double skin = SKIN * SKIN + l->slacks[marker] * l->slacks[marker],
           hiding = hiding_cost(l, marker),
           drift = fmin(JITTER * JITTER + skin * past->unseen / DRIFT, skin),
           trace = spread.row[0].e[0] + spread.row[1].e[1] + spread.row[2].e[2],
           radius = dm_norm(offset) + most_deviations * sqrt(skin + doubt * doubt * trace);
    gate narrow = make_gate(dm_add(place, offset), &spread, doubt * doubt, drift, -hiding),
         wide = make_gate(place, &spread, doubt * doubt, skin, (past->run > 0 ? leap : 1) - hiding);
    for (int p = 0; p < cloud->count; p++) {
        dm_vec3 apart = dm_sub(cloud->points[p], narrow.centre);
        double square = dm_dot(apart, apart);
        costs[p] = square < radius * radius ? fmin(gate_cost(&narrow, cloud->points[p]),
                                                   gate_cost(&wide, cloud->points[p]))
                                            : 0;
        /* What was seen beside the marker is not the marker. */
        if (past->unseen < fmin(l->bystanders.ages[p], LONG_AGO) &&
            l->bystanders.squares[p] < square)
            costs[p] += impostor;
    }
}

bool dm_labeller_claim(dm_labeller *labeller, const dm_kalman *filter, const dm_cloud *cloud,
                       double doubt, int *claims) {
    dm_labeller *l = labeller;
    int rows = 0;
    bool changed = false;
    dm_bystanders_recognise(&l->bystanders, &filter->solver.kinematics, cloud);
    for (int m = 0; m < l->skeleton->marker_count; m++)
        if (cloud->seeks[m] && !dm_is_seen(cloud->named[m])) {
            price_points(l, filter, m, cloud, doubt,
                         l->matching.costs + (ptrdiff_t)rows * cloud->count);
            l->rows[rows++] = m;
        }
    dm_matching_solve(&l->matching, rows, cloud->count, l->choices);
    for (int row = 0; row < rows; row++) {
        changed = changed || claims[l->rows[row]] != l->choices[row];
        claims[l->rows[row]] = l->choices[row];
    }
    return changed;
}

static double square_to(const dm_labeller *l, const dm_cloud *cloud, int marker, int point) {
    if (marker == DM_NONE || point == DM_NONE)
        return 0;
    dm_vec3 apart = dm_sub(cloud->points[point], l->places[marker]);
    return dm_dot(apart, apart);
}

/* Gives `marker` the point, and its own to the `other` that held that. Either may be DM_NONE. */
static bool try_exchange(dm_labeller *l, const dm_cloud *cloud, int *claims, int marker, int other,
                         int point) {
    const double clearly = 0.3, least_gain = 0.02 * 0.02;
    int own = claims[marker];
    double before = square_to(l, cloud, marker, own) + square_to(l, cloud, other, point),
           after = square_to(l, cloud, marker, point) + square_to(l, cloud, other, own);
    if (after > clearly * before || before - after < least_gain)
        return false;
    claims[marker] = point;
    l->holders[own] = other;
    if (point != DM_NONE)
        l->holders[point] = marker;
    if (other != DM_NONE) {
        claims[other] = own;
        dm_labeller_forget(l, other);
    }
    dm_labeller_forget(l, marker);
    return true;
}

bool dm_labeller_untangle(dm_labeller *labeller, const dm_kalman *filter, const dm_cloud *cloud,
                          int *claims) {
    const double suspect = 0.02 * 0.02; /* square metres */
    dm_labeller *l = labeller;
    int count = l->skeleton->marker_count;
    bool any = false;
    for (int p = 0; p < cloud->count; p++)
        l->holders[p] = DM_NONE;
    for (int m = 0; m < count; m++) {
        l->places[m] = dm_kinematics_marker(&filter->solver.kinematics, &l->skeleton->markers[m]);
        if (claims[m] != DM_NONE)
            l->holders[claims[m]] = m;
    }
    for (int m = 0; m < count; m++) {
        bool settled = square_to(l, cloud, m, claims[m]) < suspect;
        for (int other = 0; other < count && !settled; other++)
            if (other != m && cloud->seeks[other] && !dm_is_seen(cloud->named[other]) &&
                (claims[other] != DM_NONE || l->proven[other]))
                any |= settled = try_exchange(l, cloud, claims, m, other, claims[other]);
        for (int p = 0; p < cloud->count && !settled; p++)
            if (l->holders[p] == DM_NONE && square_to(l, cloud, m, p) < suspect / 2)
                any |= settled = try_exchange(l, cloud, claims, m, DM_NONE, p);
    }
    return any;
}

void dm_labeller_remember(dm_labeller *labeller, const dm_kinematics *kinematics,
                          const dm_cloud *cloud, const int *claims, double seconds) {
    enum { PROOF = 5 }; /* frames in a row */
    dm_bystanders_update(&labeller->bystanders, labeller->skeleton, kinematics, cloud, claims,
                         seconds);
    for (int m = 0; m < labeller->skeleton->marker_count; m++) {
        const dm_marker *marker = &labeller->skeleton->markers[m];
        dm_marker_past *past = &labeller->pasts[m];
        dm_vec3 target = dm_cloud_target(cloud, claims, m);
        if (!dm_is_seen(target)) {
            past->unseen = fmin(past->unseen + seconds, LONG_AGO);
            past->run = 0;
            continue;
        }
        past->offset = dm_unrotate(&kinematics->world_from_body[marker->body].rotation,
                                   dm_sub(target, dm_kinematics_marker(kinematics, marker)));
        past->unseen = 0;
        past->run += past->run < PROOF;
        bool is_near = dm_is_seen(cloud->named[m]) ||
                       dm_norm(past->offset) < DM_FARTHEST_PROOF + labeller->slacks[m];
        labeller->proven[m] = labeller->proven[m] || (past->run == PROOF && is_near);
    }
}

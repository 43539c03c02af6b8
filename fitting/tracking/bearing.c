#include "fitting/tracking/bearing.h"

#include <string.h>

/* In body weights. A plate that reads less may only be drifting. */
static const double IDLE = 0.05;

dm_status dm_bearing_create(dm_bearing *bearing, const dm_skeleton *skeleton,
                            const dm_musculature *musculature, int plate_count, dm_arena *arena,
                            dm_error *error) {
    *bearing = (dm_bearing){.skeleton = skeleton,
                            .feet = dm_find_feet(skeleton),
                            .plate_count = plate_count,
                            .weight = dm_skeleton_mass(skeleton) * dm_norm(skeleton->gravity),
                            .has_muscles = musculature && musculature->muscle_count > 0};
    if (bearing->feet.count == 0)
        return DM_BAD_INPUT(error,
                            "%s: the model has no foot, a body named calcn or foot on one that "
                            "moves freely; track it without forces",
                            skeleton->name);
    DM_ALLOC(bearing->owners, plate_count, arena, error);
    for (int p = 0; p < plate_count; p++)
        bearing->owners[p] = DM_NONE;
    if (bearing->has_muscles)
        DM_TRY(
            dm_recruitment_create(&bearing->recruitment, skeleton, musculature, 1, arena, error));
    return dm_dynamics_create(skeleton, &bearing->dynamics, arena, error);
}

static void place_feet(dm_bearing *b) {
    for (int f = 0; f < b->feet.count; f++) {
        dm_vec3 lowest = dm_vec(0, INFINITY, 0);
        for (int p = 0; p < DM_SOLE_POINTS; p++) {
            b->soles[f][p] =
                dm_kinematics_marker(&b->dynamics.kinematics, &b->feet.items[f].sole[p]);
            lowest = b->soles[f][p].e[1] < lowest.e[1] ? b->soles[f][p] : lowest;
        }
        b->loads[f] = (dm_load){.anchor = lowest};
    }
}

static double distance_from_foot(const dm_bearing *b, int foot, dm_wrench wrench) {
    return dm_distance_from_sole(
        b->soles[foot],
        dm_centre_of_pressure(wrench, b->loads[foot].anchor, dm_unit_axis(1)).point);
}

/* A light load's centre of pressure is mostly noise, so a plate changes feet only under a clear
 * one. Of two feet over it, the lower bears it. */
static int choose_owner(const dm_bearing *b, int owner, dm_wrench wrench) {
    const double too_far = 0.35, loyalty = 0.05; /* metres */
    double load = wrench.force.e[1] / b->weight, floor = INFINITY, least = too_far;
    int nearest = DM_NONE;
    if (load < IDLE && owner != DM_NONE)
        return load > IDLE / 10 ? owner : DM_NONE;
    for (int f = 0; f < b->feet.count; f++)
        floor = fmin(floor, b->loads[f].anchor.e[1]);
    for (int f = 0; f < b->feet.count && load > IDLE / 5; f++) {
        double cost = distance_from_foot(b, f, wrench) + (b->loads[f].anchor.e[1] - floor) / 2 -
                      (f == owner ? loyalty : 0);
        nearest = cost < least ? f : nearest;
        least = fmin(least, cost);
    }
    return nearest;
}

/* False if a plate is not recorded. */
static bool assign_plates(dm_bearing *b, const dm_applied *plates) {
    const double same_floor = 0.08; /* metres */
    bool recorded = true;
    for (int p = 0; p < b->plate_count; p++) {
        dm_wrench wrench = dm_applied_wrench(&plates[p]);
        /* Many systems give an unloaded plate no centre of pressure. */
        bool is_known = isfinite(dm_norm(wrench.force) + dm_norm(wrench.moment));
        recorded = recorded && (is_known || dm_norm(plates[p].force) < IDLE * b->weight);
        b->owners[p] = is_known ? choose_owner(b, b->owners[p], wrench) : DM_NONE;
        if (b->owners[p] == DM_NONE)
            continue;
        dm_load *sum = &b->loads[b->owners[p]];
        sum->wrench = dm_wrench_add(sum->wrench, 1, wrench);
        if (fabs(plates[p].point.e[1] - sum->anchor.e[1]) < same_floor)
            sum->anchor.e[1] = plates[p].point.e[1];
    }
    return recorded;
}

/* A foot that is down and still, and has no load; or DM_NONE. */
static int find_idle_foot(const dm_bearing *b) {
    const double down = 0.03, still = 0.4; /* metres, and metres a second */
    for (int f = 0; f < b->feet.count; f++) {
        const dm_load *load = &b->loads[f];
        if (load->wrench.force.e[1] < IDLE * b->weight &&
            load->anchor.e[1] < b->loads[b->feet.count - 1 - f].anchor.e[1] + down &&
            dm_norm(dm_twist_at(&b->dynamics.velocities[b->feet.items[f].body], load->anchor)) <
                still)
            return f;
    }
    return DM_NONE;
}

/* The rules of dm_loads_judge, with a mean over the past in place of one over both sides. */
static dm_load_fault judge(dm_bearing *b, double seconds) {
    const double memory = 0.08, outside = 0.04, bearing = 0.3; /* seconds, metres, body weights */
    int idle = find_idle_foot(b);
    double lack = b->dynamics.transmitted[b->feet.root].force.e[1] / b->weight,
           tolerated = b->fault == DM_LOAD_MISSED || idle != DM_NONE ? 0.12 : 0.25;
    b->lack += -expm1(-seconds / memory) * (fmax(fmin(lack, 2), -2) - b->lack);
    if (b->lack > tolerated)
        return DM_LOAD_MISSED;
    if (idle == DM_NONE || b->feet.count < 2)
        return DM_LOAD_VALID;
    dm_wrench other = b->loads[1 - idle].wrench,
              own = dm_force_at(dm_unit_axis(1),
                                dm_midpoint(b->soles[1 - idle][0], b->soles[1 - idle][3]));
    return other.force.e[1] > bearing * b->weight &&
                   distance_from_foot(b, 1 - idle, other) > outside &&
                   distance_from_foot(b, idle, other) < distance_from_foot(b, idle, own)
               ? DM_LOAD_SHARED
               : DM_LOAD_VALID;
}

void dm_bearing_step(dm_bearing *bearing, dm_state state, const dm_applied *plates, double seconds,
                     double *moments) {
    dm_bearing *b = bearing;
    dm_dynamics_update(b->skeleton, state, &b->dynamics);
    place_feet(b);
    bool recorded = assign_plates(b, plates);
    for (int f = 0; f < b->feet.count; f++)
        dm_dynamics_apply(&b->dynamics, b->feet.items[f].body, b->loads[f].wrench);
    dm_dynamics_solve(b->skeleton, &b->dynamics, moments);
    b->fault = recorded ? judge(b, seconds) : DM_LOAD_UNRECORDED;
    if (b->has_muscles && !dm_recruit(&b->recruitment, state, &b->dynamics)) {
        dm_sharing *sharing = &b->recruitment.sharing;
        memset(sharing->prices, 0, (size_t)sharing->row_count * sizeof *sharing->prices);
        b->fault = DM_LOAD_UNSUPPORTED;
    }
}

#include "core/skeleton/muscles/path.h"

#include <string.h>

static bool is_active(const dm_path_point *point, const double *pose) {
    const double tolerance = 1e-5; /* OpenSim's */
    return point->condition == DM_NONE || (pose[point->condition] >= point->range[0] - tolerance &&
                                           pose[point->condition] <= point->range[1] + tolerance);
}

static dm_function_value slide(const dm_joint_axis *move, const double *pose) {
    return dm_function_evaluate(&move->function,
                                move->coordinate == DM_NONE ? 0 : pose[move->coordinate]);
}

static dm_vec3 locate(const dm_path_point *point, const double *pose) {
    dm_vec3 location = point->location;
    for (int k = 0; k < 3; k++)
        if (point->moves[k].function.order > 0)
            location = dm_add_times(location, slide(&point->moves[k], pose).value,
                                    point->moves[k].direction);
    return location;
}

static void remove_wrap(dm_route *route, int wrap) {
    int kept = 0;
    for (int i = 0; i < route->count; i++)
        if (route->nodes[i].wrap != wrap)
            route->nodes[kept++] = route->nodes[i];
    route->count = kept;
}

/* As in OpenSim, the surface takes the first stretch that hits it, or else that which it lengthens
 * least. */
static void add_wrap(const dm_path_line *path, int index, const dm_kinematics *kinematics,
                     dm_route *route) {
    const dm_path_wrap *wrap = &path->wraps[index];
    dm_transform world_from_surface =
                     dm_compose(&kinematics->world_from_body[wrap->body], &wrap->body_from_surface),
                 surface_from_world = dm_invert(&world_from_surface);
    dm_path_node *nodes = route->nodes;
    int start = 0, end = route->count - 1, chosen = DM_NONE;
    while (start < end && nodes[start].point < wrap->first)
        start++;
    while (end > start && (nodes[end].point == DM_NONE || nodes[end].point > wrap->last))
        end--;
    dm_wrap best = {0}, found;
    double least = INFINITY;
    for (int i = start; i < end && least > -INFINITY; i++) {
        if (nodes[i].curved >= 0)
            continue;
        dm_vec3 from = dm_apply(&surface_from_world, nodes[i].position),
                to = dm_apply(&surface_from_world, nodes[i + 1].position);
        dm_wrap_cause cause = dm_wrap_string(&wrap->surface, from, to, &found);
        if (cause == DM_WRAP_NONE)
            continue;
        double added = cause == DM_WRAP_HIT
                           ? -INFINITY
                           : dm_distance(from, found.first) + found.length +
                                 dm_distance(found.last, to) - dm_distance(from, to);
        if (added < least) {
            least = added;
            best = found;
            chosen = i + 1;
        }
    }
    if (chosen == DM_NONE)
        return;
    memmove(nodes + chosen + 2, nodes + chosen, (size_t)(route->count - chosen) * sizeof *nodes);
    nodes[chosen] = (dm_path_node){wrap->body, dm_apply(&world_from_surface, best.first), DM_NONE,
                                   index, best.length};
    nodes[chosen + 1] =
        (dm_path_node){wrap->body, dm_apply(&world_from_surface, best.last), DM_NONE, index, -1};
    route->count += 2;
}

static double measure(const dm_route *route) {
    double length = 0;
    for (const dm_path_node *node = route->nodes; node + 1 < route->nodes + route->count; node++)
        length += node->curved >= 0 ? node->curved : dm_distance(node->position, node[1].position);
    return length;
}

void dm_route_find(const dm_path_line *path, const double *pose, const dm_kinematics *kinematics,
                   dm_route *route) {
    enum { MOST_SWEEPS = 8 };
    const double settled = 1e-8; /* metres */
    route->count = 0;
    for (int p = 0; p < path->point_count; p++) {
        const dm_path_point *point = &path->points[p];
        if (is_active(point, pose))
            route->nodes[route->count++] = (dm_path_node){
                point->body,
                dm_apply(&kinematics->world_from_body[point->body], locate(point, pose)), p,
                DM_NONE, -1};
    }
    route->length = measure(route);
    /* Each surface moves the ends that the others see. */
    for (int sweep = 0; sweep < (path->wrap_count > 1 ? MOST_SWEEPS : path->wrap_count); sweep++) {
        double before = route->length;
        for (int w = 0; w < path->wrap_count; w++) {
            remove_wrap(route, w);
            add_wrap(path, w, kinematics, route);
        }
        route->length = measure(route);
        if (fabs(route->length - before) < settled)
            break;
    }
}

/* The direction from a node to the next; zero if there is no straight stretch. */
static dm_vec3 stretch_after(const dm_path_node *node) {
    dm_vec3 line = dm_sub(node[1].position, node->position);
    double length = dm_norm(line);
    return dm_times(node->curved < 0 && length > 0 ? 1 / length : 0, line);
}

static void add_slides(const dm_path_line *path, const dm_path_node *node, dm_vec3 pull,
                       const double *pose, const dm_kinematics *kinematics, double *arms) {
    for (int k = 0; k < 3 && node->point != DM_NONE; k++) {
        const dm_joint_axis *move = &path->points[node->point].moves[k];
        if (move->coordinate != DM_NONE)
            arms[move->coordinate] +=
                slide(move, pose).slope *
                dm_dot(pull, dm_rotate(&kinematics->world_from_body[node->body].rotation,
                                       move->direction));
    }
}

/* A stretch works on the joints between its two bodies. */
static void add_joints(const dm_skeleton *skeleton, const dm_kinematics *kinematics,
                       const dm_path_node *node, dm_vec3 pull, double *arms) {
    dm_wrench wrench = dm_force_at(pull, node->position);
    int from = node->body, to = node[1].body;
    for (int c = skeleton->coordinate_count - 1; c >= 0 && from != to;) {
        int *later = from > to ? &from : &to, body = skeleton->coordinates[c].body;
        if (body < *later) {
            *later = skeleton->bodies[*later].parent;
            continue;
        }
        if (body == *later)
            arms[c] += (later == &from ? 1 : -1) * dm_power(&kinematics->twists[c], wrench);
        c--;
    }
}

void dm_route_arms(const dm_path_line *path, const dm_route *route, const dm_skeleton *skeleton,
                   const double *pose, const dm_kinematics *kinematics, double *arms) {
    memset(arms, 0, (size_t)skeleton->coordinate_count * sizeof *arms);
    for (const dm_path_node *node = route->nodes; node + 1 < route->nodes + route->count; node++) {
        dm_vec3 pull = stretch_after(node);
        add_joints(skeleton, kinematics, node, pull, arms);
        add_slides(path, node, pull, pose, kinematics, arms);
        add_slides(path, node + 1, dm_times(-1, pull), pose, kinematics, arms);
    }
    dm_fold_couplings(skeleton, pose, arms);
}

void dm_route_pull(const dm_route *route, double tension, dm_dynamics *dynamics) {
    for (const dm_path_node *node = route->nodes; node + 1 < route->nodes + route->count; node++) {
        if (node->body == node[1].body)
            continue;
        dm_vec3 pull = dm_times(tension, stretch_after(node));
        dm_dynamics_apply(dynamics, node->body, dm_force_at(pull, node->position));
        dm_dynamics_apply(dynamics, node[1].body, dm_force_at(dm_times(-1, pull), node->position));
    }
}

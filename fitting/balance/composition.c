#include "fitting/balance/composition.h"

#include <string.h>

#include "fitting/scaling/segments.h"

enum { MASS, INERTIA, CENTRE, PER_BODY = CENTRE + 3 }; /* the first two are logarithms */

static void number_bodies(dm_composition *c) {
    const dm_skeleton *skeleton = &c->start;
    for (int b = 0; b < skeleton->body_count; b++) {
        c->masses[b] = DM_NONE;
        if (!dm_skeleton_descends(skeleton, b, c->root) || !(skeleton->bodies[b].mass > 0))
            continue;
        for (int twin = 1; twin < b; twin++)
            if (dm_are_twins(&skeleton->bodies[b], &skeleton->bodies[twin]) ||
                dm_are_twins(&skeleton->bodies[twin], &skeleton->bodies[b]))
                c->masses[b] = c->masses[twin];
        c->mirrored[b] = c->masses[b] != DM_NONE;
        if (!c->mirrored[b]) {
            c->masses[b] = c->count;
            c->count += PER_BODY;
        }
    }
}

static void set_prior(dm_composition *c) {
    const double scale = 0.003, offset = 0.001, mass = 0.05, inertia = 0.1;
    const double centre = 0.05, least_centre = 0.001; /* radii of gyration, and metres */
    for (int i = 0; i < c->shape.count; i++) {
        bool is_scale = i < dm_scale_parameter(c->start.body_count);
        c->usual[i] = is_scale;
        c->play[i] = is_scale ? scale : offset;
    }
    for (int b = 1; b < c->start.body_count; b++) {
        const dm_body *body = &c->start.bodies[b];
        if (c->masses[b] == DM_NONE)
            continue;
        double *play = c->play + c->masses[b];
        double radius =
            sqrt((body->inertia[0] + body->inertia[1] + body->inertia[2]) / 3 / body->mass);
        play[MASS] = mass;
        play[INERTIA] = inertia;
        for (int k = 0; k < 3; k++)
            play[CENTRE + k] = fmax(centre * radius, least_centre);
    }
}

dm_status dm_composition_create(dm_composition *composition, const dm_skeleton *skeleton,
                                bool moves_markers, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_composition *c = composition;
    bool *moves;
    *c = (dm_composition){.root = dm_skeleton_root(skeleton)};
    c->mass = dm_subtree_mass(skeleton, c->root);
    DM_ALLOC(moves, skeleton->marker_count, &scratch, error);
    for (int m = 0; m < skeleton->marker_count; m++)
        moves[m] = moves_markers;
    DM_TRY(dm_skeleton_copy(skeleton, &c->start, arena, error));
    DM_TRY(dm_parameters_create(&c->shape, &c->start, 1, moves, arena, error));
    DM_ALLOC(c->masses, skeleton->body_count, arena, error);
    DM_ALLOC(c->mirrored, skeleton->body_count, arena, error);
    c->count = c->shape.count;
    number_bodies(c);
    DM_ALLOC(c->values, c->count, arena, error);
    DM_ALLOC(c->usual, c->count, arena, error);
    DM_ALLOC(c->play, c->count, arena, error);
    set_prior(c);
    memcpy(c->values, c->usual, (size_t)c->count * sizeof *c->values);
    c->shape.values = c->values;
    return DM_OK;
}

static double mirror(const dm_composition *c, int body, int axis) {
    return c->mirrored[body] && axis == 2 ? -1 : 1;
}

dm_status dm_composition_apply(const dm_composition *composition, dm_skeleton *skeleton,
                               dm_error *error) {
    const dm_composition *c = composition;
    double total = 0;
    DM_TRY(dm_parameters_apply(&c->shape, skeleton, error));
    for (int b = 1; b < skeleton->body_count; b++)
        if (c->masses[b] != DM_NONE)
            total += c->start.bodies[b].mass * exp(c->values[c->masses[b] + MASS]);
    for (int b = 1; b < skeleton->body_count; b++) {
        if (c->masses[b] == DM_NONE)
            continue;
        const dm_body *start = &c->start.bodies[b];
        const double *values = c->values + c->masses[b];
        dm_body *body = &skeleton->bodies[b];
        double factor = exp(values[MASS]) * c->mass / total;
        body->mass = factor * start->mass;
        for (int i = 0; i < 6; i++)
            body->inertia[i] = factor * exp(values[INERTIA]) * start->inertia[i];
        for (int k = 0; k < 3; k++)
            body->mass_centre.e[k] = start->mass_centre.e[k] + mirror(c, b, k) * values[CENTRE + k];
    }
    return DM_OK;
}

static void add(dm_wrench *sum, double factor, dm_wrench part) {
    *sum = dm_wrench_add(*sum, factor, part);
}

static void respond_to_scales(const dm_composition *c, const dm_response *response, int body,
                              dm_wrench *by) {
    int parent = c->start.bodies[body].parent;
    dm_vec3 by_parent[3][DM_INSTANTS], by_child[3][DM_INSTANTS];
    for (int i = 0; i < DM_INSTANTS; i++) {
        dm_joint_stretch stretch =
            dm_skeleton_joint_stretch(&c->start, body, response->poses[i], response->kinematics[i]);
        for (int k = 0; k < 3; k++) {
            by_parent[k][i] = stretch.by_parent[k];
            by_child[k][i] = stretch.by_child[k];
        }
    }
    for (int k = 0; k < 3; k++) {
        add(&by[dm_scale_parameter(body) + k], 1,
            dm_response_to_shift(response, body, by_child[k]));
        if (parent != DM_GROUND)
            add(&by[dm_scale_parameter(parent) + k], 1,
                dm_response_to_shift(response, body, by_parent[k]));
    }
}

void dm_composition_respond(const dm_composition *composition, const dm_response *response,
                            dm_wrench *by) {
    const dm_composition *c = composition;
    memset(by, 0, (size_t)c->count * sizeof *by);
    for (int b = c->root; b < c->start.body_count; b++) {
        if (dm_skeleton_descends(&c->start, b, c->root))
            respond_to_scales(c, response, b, by);
        if (c->masses[b] == DM_NONE)
            continue;
        dm_wrench *own = by + c->masses[b];
        add(&own[MASS], 1, response->dynamics.needs[b]);
        add(&own[MASS], -response->skeleton->bodies[b].mass / c->mass,
            response->dynamics.transmitted[c->root]);
        add(&own[INERTIA], 1, dm_response_to_inertia(response, b));
        for (int k = 0; k < 3; k++)
            add(&own[CENTRE + k], mirror(c, b, k), dm_response_to_centre(response, b, k));
    }
}

#include "fitting/loads/feet.h"

#include "core/base/number.h"

/* Of an adult's right foot, in metres, in the axes of OpenSim's gait models: from the heel bone's
 * origin, or for the toes from theirs. It is the part that bears load, within the skin's outline.
 */
static const double HEEL_TO_TOE_JOINT = 0.1788, HEEL_TO_MASS_CENTRE = 0.1;
static const struct {
    bool on_toes;
    dm_vec3 at;
} SOLE[DM_SOLE_POINTS] = {{false, {{-0.01, -0.01, -0.03}}}, {false, {{0.18, -0.01, -0.04}}},
                          {true, {{0.07, -0.008, -0.03}}},  {true, {{0.04, -0.008, 0.04}}},
                          {false, {{0.15, -0.01, 0.06}}},   {false, {{-0.01, -0.01, 0.025}}}};

static bool is_left(const char *name) {
    return dm_text_ends_nocase(name, "_l") || dm_text_starts_nocase(name, "l_") ||
           dm_text_contains_nocase(name, "left");
}

static dm_foot make_foot(const dm_skeleton *skeleton, int body) {
    int toes = body + 1;
    while (toes < skeleton->body_count && skeleton->bodies[toes].parent != body)
        toes++;
    bool has_toes = toes < skeleton->body_count, left = is_left(skeleton->bodies[body].name);
    double size = has_toes ? dm_norm(skeleton->bodies[toes].joint.parent_from_inner.origin) /
                                 HEEL_TO_TOE_JOINT
                           : fabs(skeleton->bodies[body].mass_centre.e[0]) / HEEL_TO_MASS_CENTRE;
    dm_foot foot = {.body = body, .side = left ? "l" : "r"};
    for (int p = 0; p < DM_SOLE_POINTS; p++) {
        dm_vec3 at = SOLE[p].at;
        at.e[0] += SOLE[p].on_toes && !has_toes ? HEEL_TO_TOE_JOINT : 0;
        foot.sole[p] =
            (dm_marker){.body = SOLE[p].on_toes && has_toes ? toes : body,
                        .location = dm_stretch(dm_vec(size, size, left ? -size : size), at)};
    }
    return foot;
}

dm_feet dm_find_feet(const dm_skeleton *skeleton) {
    static const char *const WORDS[] = {"calc", "foot"};
    dm_feet feet = {.root = dm_skeleton_root(skeleton)};
    for (int left = 0; left < 2 && feet.root != DM_NONE; left++) {
        int before = feet.count;
        for (int w = 0; w < DM_COUNT(WORDS); w++)
            for (int b = feet.root; b < skeleton->body_count && feet.count == before; b++)
                if (dm_text_contains_nocase(skeleton->bodies[b].name, WORDS[w]) &&
                    is_left(skeleton->bodies[b].name) == left &&
                    dm_skeleton_descends(skeleton, b, feet.root))
                    feet.items[feet.count++] = make_foot(skeleton, b);
    }
    return feet;
}

double dm_distance_from_sole(const dm_vec3 sole[DM_SOLE_POINTS], dm_vec3 point) {
    const dm_vec3 flat = {{1, 0, 1}};
    double nearest = INFINITY;
    bool inside = false;
    for (int p = 0; p < DM_SOLE_POINTS; p++) {
        dm_vec3 a = dm_stretch(flat, dm_sub(sole[p], point)),
                edge = dm_stretch(flat, dm_sub(sole[(p + 1) % DM_SOLE_POINTS], sole[p]));
        double along = dm_clamp(-dm_dot(a, edge) / (dm_dot(edge, edge) + 1e-12), 0, 1);
        nearest = fmin(nearest, dm_norm(dm_add_times(a, along, edge)));
        if ((a.e[2] > 0) != (a.e[2] + edge.e[2] > 0) && a.e[0] > edge.e[0] * a.e[2] / edge.e[2])
            inside = !inside;
    }
    return inside ? 0 : nearest;
}

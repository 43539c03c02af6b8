#include "fitting/retarget/physique.h"

#include "core/base/number.h"
#include "core/base/path.h"
#include "core/skeleton/scaling.h"
#include "fitting/scaling/segments.h"

/* The body whose origin each centre is, and whether its marker rides on that body's parent. */
static const struct {
    const char *body;
    bool on_parent;
    double weight;
} CENTRES[DM_CENTRE_COUNT] = {{"femur", true, 2},   {"tibia", false, 1}, {"talus", false, 2},
                              {"humerus", true, 1}, {"ulna", false, 1},  {"hand", false, 1}};

/* A direction's marker stands this far from a centre. The weights are low, so that directions
 * settle only what the centres leave open: the pelvis's tilt, the twist of a straight limb, and the
 * ends. */
static const double LEVER = 0.1;
static const struct {
    const char *body;
    dm_role centre;
    double weight;
} DIRECTIONS[DM_DIRECTION_COUNT] = {{"pelvis", DM_HIP, 0.25},   {"femur", DM_KNEE, 0.3},
                                    {"calcn", DM_ANKLE, 0.1},   {"calcn", DM_ANKLE, 0.2},
                                    {"humerus", DM_ELBOW, 0.4}, {"radius", DM_WRIST, 0.005}};

static int find_sided(const dm_skeleton *skeleton, const char *name, int side) {
    int body = dm_skeleton_find_body(skeleton,
                                     dm_path_suffixed(name, side == DM_RIGHT ? "_r" : "_l").text);
    return body != DM_NONE ? body : dm_skeleton_find_body(skeleton, name);
}

/* The skeleton stands upright with its knees and elbows bent by `bend`. Its palms face forwards if
 * that is zero, and otherwise inwards, as they mostly do. */
static dm_status stand(const dm_skeleton *skeleton, double bend, dm_kinematics *kinematics,
                       dm_posture *posture, dm_arena *arena, dm_error *error) {
    double *pose;
    DM_ALLOC(pose, skeleton->coordinate_count, arena, error);
    DM_TRY(dm_kinematics_create(skeleton, kinematics, arena, error));
    for (int c = 0; c < skeleton->coordinate_count; c++) {
        const dm_coordinate *coordinate = &skeleton->coordinates[c];
        if (dm_text_starts_nocase(coordinate->name, "knee_angle") ||
            dm_text_starts_nocase(coordinate->name, "elbow_flex"))
            pose[c] = coordinate->maximum > -coordinate->minimum ? bend : -bend;
        if (dm_text_starts_nocase(coordinate->name, "pro_sup") && bend > 0)
            pose[c] = 80 * DM_DEGREE;
    }
    dm_skeleton_apply_couplings(skeleton, pose);
    dm_kinematics_update(skeleton, pose, kinematics);
    for (int side = 0; side < DM_SIDE_COUNT; side++)
        for (int role = 0; role < DM_CENTRE_COUNT; role++) {
            int body = find_sided(skeleton, CENTRES[role].body, side);
            posture->centres[side][role] =
                body == DM_NONE ? dm_hidden() : kinematics->world_from_body[body].origin;
        }
    return DM_OK;
}

typedef struct {
    double size;
    dm_names *implausible;
    dm_arena *arena;
} sizer;

/* A part's factor stays within what the ANSUR II survey has for legs of that length: three standard
 * deviations for the trunk, and some room beyond its extremes for the limbs, whose joints animators
 * place loosely. Hip joints vary less than the pelvis around them. */
static dm_status choose_factor(const sizer *s, const char *part, double wanted, double *factor,
                               dm_error *error) {
    const double least = dm_text_equal(part, "hip width") ? 0.9
                         : dm_text_equal(part, "trunk")   ? 0.66
                                                          : 0.78,
                 most = 1.3, notable = 0.03;
    *factor = isfinite(wanted) ? dm_clamp(wanted, least * s->size, most * s->size) : s->size;
    if (fabs(*factor - wanted) > notable && dm_names_find(s->implausible, part) < 0)
        DM_TRY(dm_names_add(s->implausible, s->arena, error, "%s", part));
    return DM_OK;
}

static dm_status choose_scale(const sizer *s, const dm_body *body, const dm_proportions *own,
                              const dm_proportions *wanted, dm_vec3 *scale, dm_error *error) {
    static const struct {
        const char *name;
        dm_role role;
    } LIMBS[DM_SEGMENT_COUNT] = {[DM_THIGH] = {"thigh", DM_HIP},
                                 [DM_SHANK] = {"shank", DM_KNEE},
                                 [DM_UPPER_ARM] = {"upper arm", DM_SHOULDER},
                                 [DM_FOREARM] = {"forearm", DM_ELBOW}};
    dm_segment segment = dm_segment_of(body);
    int side = dm_text_ends_nocase(body->name, "_l") ? DM_LEFT : DM_RIGHT;
    *scale = dm_vec(s->size, s->size, s->size);
    if (segment == DM_PELVIS || segment == DM_TRUNK) {
        DM_TRY(choose_factor(s, "trunk", wanted->trunk / own->trunk, &scale->e[1], error));
        return segment == DM_PELVIS
                   ? choose_factor(s, "hip width", wanted->hips / own->hips, &scale->e[2], error)
                   : choose_factor(s, "shoulder width", wanted->shoulders / own->shoulders,
                                   &scale->e[2], error);
    }
    if (!LIMBS[segment].name)
        return DM_OK;
    dm_role role = LIMBS[segment].role;
    DM_TRY(choose_factor(s, LIMBS[segment].name, wanted->bones[side][role] / own->bones[side][role],
                         &scale->e[1], error));
    scale->e[0] = scale->e[2] = scale->e[1];
    return DM_OK;
}

static double legs_of(const dm_proportions *p) {
    return p->bones[DM_RIGHT][DM_HIP] + p->bones[DM_RIGHT][DM_KNEE] + p->bones[DM_LEFT][DM_HIP] +
           p->bones[DM_LEFT][DM_KNEE];
}

dm_status dm_physique_scale(const dm_skeleton *generic, const char *model,
                            const dm_proportions *wanted, dm_skeleton *scaled,
                            dm_names *implausible, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_kinematics kinematics;
    dm_posture posture;
    dm_vec3 *scales;
    DM_TRY(stand(generic, 20 * DM_DEGREE, &kinematics, &posture, &scratch, error));
    dm_proportions own = dm_proportions_of(&posture);
    sizer s = {legs_of(wanted) / legs_of(&own), implausible, arena};
    if (isnan(legs_of(&own)))
        return DM_BAD_INPUT(error,
                            "%s: to take an animation, a model needs the bodies femur, tibia and "
                            "talus with _r and _l; rename them, or pass --markers with the "
                            "animation's joints",
                            model);
    DM_ALLOC(scales, generic->body_count, &scratch, error);
    scales[DM_GROUND] = dm_vec(1, 1, 1);
    for (int b = 1; b < generic->body_count; b++)
        DM_TRY(choose_scale(&s, &generic->bodies[b], &own, wanted, &scales[b], error));
    dm_skeleton_scale(generic, scales, scaled);
    return DM_OK;
}

static dm_marker marker_at(const dm_kinematics *kinematics, int body, dm_vec3 point,
                           double weight) {
    if (body == DM_NONE || !dm_is_seen(point))
        return (dm_marker){.name = ""};
    dm_transform body_from_world = dm_invert(&kinematics->world_from_body[body]);
    return (dm_marker){"", body, dm_apply(&body_from_world, point), .weight = weight};
}

dm_status dm_physique_guides(const dm_skeleton *skeleton, dm_marker *guides,
                             dm_proportions *proportions, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_kinematics kinematics;
    dm_posture straight, bent;
    DM_TRY(stand(skeleton, 70 * DM_DEGREE, &kinematics, &bent, &scratch, error));
    DM_TRY(stand(skeleton, 20 * DM_DEGREE, &kinematics, &straight, &scratch, error));
    *proportions = dm_proportions_of(&straight);
    DM_TRY(stand(skeleton, 0, &kinematics, &straight, &scratch, error));
    for (int side = 0; side < DM_SIDE_COUNT; side++) {
        const dm_vec3 *centres = straight.centres[side];
        dm_vec3 outwards = dm_vec(0, 0, side == DM_RIGHT ? 1 : -1);
        dm_vec3 directions[DM_DIRECTION_COUNT] = {
            dm_unit_axis(1),
            dm_unit(dm_limb_normal(bent.centres[side], DM_HIP)),
            dm_unit_axis(1),
            dm_unit_axis(0),
            dm_unit(dm_limb_normal(bent.centres[side], DM_SHOULDER)),
            dm_unit_across(outwards, dm_unit(dm_sub(centres[DM_WRIST], centres[DM_ELBOW])))};
        for (int role = 0; role < DM_CENTRE_COUNT; role++) {
            int body = find_sided(skeleton, CENTRES[role].body, side);
            body =
                body != DM_NONE && CENTRES[role].on_parent ? skeleton->bodies[body].parent : body;
            *guides++ = marker_at(&kinematics, body, centres[role], CENTRES[role].weight);
        }
        for (int d = 0; d < DM_DIRECTION_COUNT; d++)
            *guides++ = marker_at(&kinematics, find_sided(skeleton, DIRECTIONS[d].body, side),
                                  dm_add_times(centres[DIRECTIONS[d].centre], LEVER, directions[d]),
                                  DIRECTIONS[d].weight);
    }
    return DM_OK;
}

/* How far the end of the span from `start` to `end` moves if it is longer by `growth`. */
static dm_vec3 lengthen(dm_vec3 start, dm_vec3 end, double growth) {
    dm_vec3 move = dm_times(growth, dm_unit(dm_sub(end, start)));
    return dm_is_seen(move) ? move : dm_vec(0, 0, 0);
}

void dm_physique_targets(const dm_posture *posture, const dm_proportions *from,
                         const dm_proportions *to, dm_vec3 *targets) {
    const dm_vec3 *right = posture->centres[DM_RIGHT], *left = posture->centres[DM_LEFT];
    dm_vec3 trunk =
        lengthen(dm_midpoint(right[DM_HIP], left[DM_HIP]),
                 dm_midpoint(right[DM_SHOULDER], left[DM_SHOULDER]), to->trunk - from->trunk);
    for (int side = 0; side < DM_SIDE_COUNT; side++, targets += DM_GUIDES_A_SIDE) {
        const dm_vec3 *own = posture->centres[side], *other = posture->centres[1 - side];
        for (int first = DM_HIP; first <= DM_SHOULDER; first += DM_SHOULDER) {
            /* Width is not passed on, so that feet and hands stay where they were. */
            double wider =
                first == DM_HIP ? to->hips - from->hips : to->shoulders - from->shoulders;
            dm_vec3 shift = first == DM_HIP ? dm_vec(0, 0, 0) : trunk;
            targets[first] =
                dm_add(dm_add(own[first], shift), lengthen(other[first], own[first], wider / 2));
            for (int role = first; role < first + 2; role++) {
                shift = dm_add(shift, lengthen(own[role], own[role + 1],
                                               to->bones[side][role] - from->bones[side][role]));
                targets[role + 1] = dm_add(own[role + 1], shift);
            }
        }
        for (int d = 0; d < DM_DIRECTION_COUNT; d++)
            targets[DM_CENTRE_COUNT + d] =
                dm_add_times(targets[DIRECTIONS[d].centre], LEVER, posture->directions[side][d]);
    }
}

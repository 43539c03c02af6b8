#include "core/skeleton/muscles/wrap.h"

#include "core/base/number.h"

static dm_vec3 flat(dm_vec3 a) {
    return dm_vec(a.e[0], a.e[1], 0);
}

static dm_vec3 nearest_to_origin(dm_vec3 from, dm_vec3 to, double *share) {
    dm_vec3 line = dm_sub(to, from);
    *share = -dm_dot(from, line) / (dm_dot(line, line) + 1e-30);
    return dm_add_times(from, *share, line);
}

/* Why a string must go round a circle or sphere at the origin, if it must. */
static dm_wrap_cause find_cause(dm_vec3 from, dm_vec3 to, double radius, dm_vec3 side) {
    double share, square = radius * radius;
    if (dm_dot(from, from) <= square || dm_dot(to, to) <= square)
        return DM_WRAP_NONE;
    dm_vec3 nearest = nearest_to_origin(from, to, &share);
    if (dm_dot(nearest, nearest) < square && share > 0 && share < 1)
        return DM_WRAP_HIT;
    return dm_dot(nearest, side) < 0 && (dm_dot(from, side) < 0 || dm_dot(to, side) < 0)
               ? DM_WRAP_SIDE
               : DM_WRAP_NONE;
}

/* The string on a circle at the origin that it goes round anticlockwise about `normal`. */
typedef struct {
    dm_vec3 first, last;
    double lead, angle, tail; /* the straight lengths, and the angle between them */
    dm_vec3 middle;           /* a unit vector towards the middle of the arc */
} circuit;

static circuit go_round(dm_vec3 from, dm_vec3 to, double radius, dm_vec3 normal) {
    double square = radius * radius, from_square = dm_dot(from, from), to_square = dm_dot(to, to);
    circuit way = {.lead = sqrt(from_square - square), .tail = sqrt(to_square - square)};
    way.first = dm_times(radius / from_square,
                         dm_add_times(dm_times(radius, from), way.lead, dm_cross(normal, from)));
    way.last = dm_times(radius / to_square,
                        dm_add_times(dm_times(radius, to), -way.tail, dm_cross(normal, to)));
    way.angle = atan2(dm_dot(normal, dm_cross(way.first, way.last)), dm_dot(way.first, way.last));
    way.angle += way.angle < 0 ? 2 * DM_PI : 0;
    way.middle = dm_unit(dm_cross(dm_sub(way.last, way.first), normal));
    return way;
}

/* Unrolled, the string is a straight line, so it climbs evenly along the axis. */
static dm_wrap_cause wrap_cylinder(double radius, double length, dm_vec3 side, dm_vec3 from,
                                   dm_vec3 to, dm_wrap *wrap) {
    dm_vec3 a = flat(from), b = flat(to);
    side = flat(side);
    dm_wrap_cause cause = find_cause(a, b, radius, side);
    if (cause == DM_WRAP_NONE)
        return cause;
    double short_way = dm_cross(a, b).e[2] >= 0 ? 1 : -1;
    circuit way =
        go_round(a, b, radius, dm_vec(0, 0, cause == DM_WRAP_HIT ? short_way : -short_way));
    if (cause == DM_WRAP_HIT && dm_dot(way.middle, side) < 0) {
        circuit other = go_round(a, b, radius, dm_vec(0, 0, -short_way));
        way = dm_dot(other.middle, side) > dm_dot(way.middle, side) ? other : way;
    }
    double arc = radius * way.angle, climb = (to.e[2] - from.e[2]) / (way.lead + arc + way.tail);
    way.first.e[2] = from.e[2] + climb * way.lead;
    way.last.e[2] = to.e[2] - climb * way.tail;
    *wrap = (dm_wrap){way.first, way.last, arc * sqrt(1 + climb * climb)};
    return fabs(way.first.e[2]) > length / 2 && fabs(way.last.e[2]) > length / 2 ? DM_WRAP_NONE
                                                                                 : cause;
}

/* An ellipsoid is a stretched unit sphere. Here the string lies in a plane through its ends, which
 * is tilted about them by `tilt` from the centre; it passes on the side of `outward`. Returns the
 * whole length, or infinity if the plane misses. */
static double cut_ellipsoid(dm_vec3 radii, dm_vec3 a, dm_vec3 b, dm_vec3 outward, double tilt,
                            dm_wrap *wrap) {
    enum { NODES = 5, PARTS = 2 }; /* Gauss and Legendre's rule */
    static const double PLACES[NODES] = {0.046910077, 0.230765345, 0.5, 0.769234655, 0.953089923};
    static const double WEIGHTS[NODES] = {0.118463443, 0.239314335, 0.284444444, 0.239314335,
                                          0.118463443};
    dm_vec3 normal = dm_add_times(dm_times(cos(tilt), dm_unit(dm_cross(outward, dm_sub(b, a)))),
                                  sin(tilt), outward);
    dm_vec3 centre = dm_times(dm_dot(normal, a), normal);
    if (dm_dot(centre, centre) >= 1)
        return INFINITY;
    double radius = sqrt(1 - dm_dot(centre, centre));
    circuit way = go_round(dm_sub(a, centre), dm_sub(b, centre), radius, normal);
    dm_vec3 quarter = dm_cross(normal, way.first);
    *wrap = (dm_wrap){dm_stretch(radii, dm_add(centre, way.first)),
                      dm_stretch(radii, dm_add(centre, way.last)), 0};
    for (int part = 0; part < PARTS; part++)
        for (int i = 0; i < NODES; i++) {
            double angle = way.angle * (part + PLACES[i]) / PARTS;
            dm_vec3 tangent = dm_add_times(dm_times(cos(angle), quarter), -sin(angle), way.first);
            wrap->length += WEIGHTS[i] * way.angle / PARTS * dm_norm(dm_stretch(radii, tangent));
        }
    return dm_distance(dm_stretch(radii, a), wrap->first) + wrap->length +
           dm_distance(wrap->last, dm_stretch(radii, b));
}

/* The shortest of the plane cuts, by golden section, is within a hair of the geodesic. The long way
 * round has no shortest cut, and keeps to the plane through the centre. */
static dm_wrap_cause wrap_ellipsoid(const dm_wrap_surface *surface, dm_vec3 from, dm_vec3 to,
                                    dm_wrap *wrap) {
    enum { SECTIONS = 22 };
    const double golden = 0.381966011;
    dm_vec3 radii = surface->size, shrink = dm_vec(1 / radii.e[0], 1 / radii.e[1], 1 / radii.e[2]);
    dm_vec3 a = dm_stretch(shrink, from), b = dm_stretch(shrink, to);
    double share, low = -DM_PI / 2, high = DM_PI / 2, tilt = 0;
    dm_wrap_cause cause = find_cause(a, b, 1, surface->side);
    dm_vec3 nearest = nearest_to_origin(a, b, &share);
    if (cause == DM_WRAP_NONE || (cause == DM_WRAP_SIDE && dm_dot(nearest, nearest) > 1))
        return DM_WRAP_NONE;
    dm_vec3 outward =
        dm_unit_across(dm_add(nearest, dm_vec(1e-9, 2e-9, 3e-9)), dm_unit(dm_sub(b, a)));
    bool long_way = dm_dot(outward, surface->side) < 0,
         round = radii.e[0] == radii.e[1] && radii.e[1] == radii.e[2];
    outward = dm_times(long_way ? -1 : 1, outward);
    double least = cut_ellipsoid(radii, a, b, outward, tilt, wrap);
    for (int i = 0; i < SECTIONS && !long_way && !round; i++) {
        double trial = tilt + golden * (high - tilt > tilt - low ? high - tilt : low - tilt);
        dm_wrap other;
        double length = cut_ellipsoid(radii, a, b, outward, trial, &other);
        if (length >= least) {
            *(trial > tilt ? &high : &low) = trial;
            continue;
        }
        *(trial > tilt ? &low : &high) = tilt;
        tilt = trial;
        least = length;
        *wrap = other;
    }
    return cause;
}

/* As in OpenSim, the tube counts as a cylinder where its ring comes nearest to the straight line.
 */
static dm_wrap_cause wrap_torus(const dm_wrap_surface *surface, dm_vec3 from, dm_vec3 to,
                                dm_wrap *wrap) {
    enum { ROUNDS = 40 };
    double share = dm_clamp(from.e[2] / (from.e[2] - to.e[2] + 1e-30), 0, 1);
    dm_vec3 near = dm_add_times(from, share, dm_sub(to, from)), outward = dm_unit_axis(0),
            ring = {{0}};
    for (int round = 0; round < ROUNDS; round++) {
        outward = dm_norm(flat(near)) > 0 ? dm_unit(flat(near)) : outward;
        ring = dm_times(surface->size.e[1], outward);
        near = dm_add(ring, nearest_to_origin(dm_sub(from, ring), dm_sub(to, ring), &share));
    }
    dm_mat3 axes = {{outward, dm_unit_axis(2), dm_cross(outward, dm_unit_axis(2))}};
    dm_transform torus_from_tube = {dm_transpose(&axes), ring},
                 tube_from_torus = dm_invert(&torus_from_tube);
    dm_wrap_cause cause =
        wrap_cylinder(surface->size.e[0], INFINITY, dm_vec(-1, 0, 0),
                      dm_apply(&tube_from_torus, from), dm_apply(&tube_from_torus, to), wrap);
    if (cause != DM_WRAP_NONE)
        *wrap = (dm_wrap){dm_apply(&torus_from_tube, wrap->first),
                          dm_apply(&torus_from_tube, wrap->last), wrap->length};
    return cause;
}

dm_wrap_cause dm_wrap_string(const dm_wrap_surface *surface, dm_vec3 from, dm_vec3 to,
                             dm_wrap *wrap) {
    if (surface->shape == DM_WRAP_CYLINDER)
        return wrap_cylinder(surface->size.e[0], surface->size.e[1], surface->side, from, to, wrap);
    return (surface->shape == DM_WRAP_TORUS ? wrap_torus : wrap_ellipsoid)(surface, from, to, wrap);
}

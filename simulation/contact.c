#include "simulation/contact.h"

/* The spheres and constants of OpenCap's simulations, for a right foot whose toe joint is at
 * TOE_JOINT. They are in metres, from the heel bone's origin or the toes'. */
static const double TOE_JOINT = 0.1634, RADIUS = 0.032;
static const struct {
    bool on_toes;
    double forward, outward;
} SPHERES[DM_FOOT_SPHERES] = {{false, 0.0019, -0.0038}, {false, 0.1484, -0.0287},
                              {false, 0.1330, 0.0516},  {false, 0.0662, 0.0264},
                              {true, 0.06, -0.0188},    {true, 0.045, 0.0619}};
static const double MODULUS = 1e6, FRICTION = 0.8, VISCOSITY = 0.5, CREEP = 0.2;

/* These two are ours. With OpenCap's 2 s/m and level toes, a foot bears weight for too long at both
 * ends of a step. */
static const double DISSIPATION = 0.6, TOE_RISE = 0.015;

dm_contacts dm_contacts_create(const dm_skeleton *skeleton, dm_vec3 belt) {
    const double sole_to_toe_joint = 0.1788 / 0.18, below = 0.01; /* see feet.c; metres */
    dm_contacts contacts = {.feet = dm_find_feet(skeleton), .radius = RADIUS, .belt = belt};
    for (int f = 0; f < contacts.feet.count; f++) {
        const dm_foot *foot = &contacts.feet.items[f];
        int toes = foot->sole[2].body;
        double size = foot->sole[1].location.e[0] * sole_to_toe_joint / TOE_JOINT;
        for (int s = 0; s < DM_FOOT_SPHERES; s++) {
            double forward =
                SPHERES[s].forward + (SPHERES[s].on_toes && toes == foot->body ? TOE_JOINT : 0);
            contacts.centres[f][s] = (dm_marker){
                .body = SPHERES[s].on_toes ? toes : foot->body,
                .location = dm_vec(size * forward, (SPHERES[s].on_toes ? TOE_RISE : 0) - below,
                                   (*foot->side == 'l' ? -size : size) * SPHERES[s].outward)};
        }
    }
    return contacts;
}

/* Hertz's, for two bodies of that modulus. */
static double stiffness(const dm_contacts *contacts) {
    return 4.0 / 3 * pow(0.5, 1.5) * MODULUS * sqrt(contacts->radius);
}

double dm_contact_support(const dm_contacts *contacts, double depth) {
    return stiffness(contacts) * pow(fmax(depth, 0), 1.5);
}

/* Hunt and Crossley's law. Its corners are rounded by square roots, whose slopes still lead a foot
 * that is in the air to the floor. */
dm_terms dm_contact_force(dm_tape *tape, const dm_contacts *contacts, dm_term depth,
                          dm_terms velocity) {
    const double depth_rounding = 0.002, damping_rounding = 0.2;
    dm_terms slip = dm_terms_add(tape, velocity, dm_terms_of(dm_times(-1, contacts->belt)));
    dm_term spring =
        dm_affine(stiffness(contacts),
                  dm_tape_power(tape, dm_tape_positive(tape, depth, depth_rounding), 1.5), 0);
    dm_term normal = dm_tape_times(
        tape, spring,
        dm_tape_positive(tape, dm_affine(-1.5 * DISSIPATION, slip.e[1], 1), damping_rounding));
    slip.e[1] = dm_constant(0);
    dm_term inverse_speed =
        dm_tape_power(tape, dm_affine(1, dm_terms_dot(tape, slip, slip), CREEP * CREEP), -0.5);
    dm_terms force = dm_terms_times(
        tape, dm_tape_times(tape, normal, dm_affine(-FRICTION, inverse_speed, -VISCOSITY)), slip);
    force.e[1] = normal;
    return force;
}

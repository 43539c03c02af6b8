/* Spheres under the feet, and the floor's smooth force on them. */
#ifndef DM_SIMULATION_CONTACT_H
#define DM_SIMULATION_CONTACT_H

#include "fitting/loads/feet.h"
#include "simulation/vectors.h"

enum { DM_FOOT_SPHERES = 6 };

typedef struct {
    dm_feet feet;
    dm_marker centres[DM_MOST_FEET][DM_FOOT_SPHERES]; /* only their bodies and locations are set */
    double radius;
    dm_vec3 belt; /* the floor's velocity */
} dm_contacts;

dm_contacts dm_contacts_create(const dm_skeleton *skeleton, dm_vec3 belt);

/* For a sphere that is `depth` in the floor, where its surface has this velocity. */
dm_terms dm_contact_force(dm_tape *tape, const dm_contacts *contacts, dm_term depth,
                          dm_terms velocity);

/* Its upward part at rest, in newtons. */
double dm_contact_support(const dm_contacts *contacts, double depth);

#endif

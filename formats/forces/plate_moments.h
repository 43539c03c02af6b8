/* Some tables give a plate's whole moment beside its centre of pressure, where OpenSim has the free
 * torque. Applied as they stand, they would count the force's lever twice. */
#ifndef DM_FORMATS_FORCES_PLATE_MOMENTS_H
#define DM_FORMATS_FORCES_PLATE_MOMENTS_H

#include "core/base/forces.h"

/* Turns such moments into free torques, with a warning. */
dm_status dm_forces_free_torques(dm_forces *forces, dm_arena *arena, dm_error *error);

#endif

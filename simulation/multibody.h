/* A skeleton's inverse dynamics on its contact spheres, recorded on a tape. */
#ifndef DM_SIMULATION_MULTIBODY_H
#define DM_SIMULATION_MULTIBODY_H

#include "simulation/contact.h"

/* The tape's inputs are the value, speed and acceleration of each of free[count] in turn, and then
 * the floor's height. Its outputs are those coordinates' moments, and then each foot's force and
 * its moment about the origin. Locked coordinates are as in `pose`. The message of a failure names
 * no file. */
dm_status dm_multibody_record(dm_tape *tape, const dm_skeleton *skeleton,
                              const dm_contacts *contacts, const int *free, int count,
                              const double *pose, dm_error *error);

#endif

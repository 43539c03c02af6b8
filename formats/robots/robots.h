/* Models for robot simulators. */
#ifndef DM_FORMATS_ROBOTS_ROBOTS_H
#define DM_FORMATS_ROBOTS_ROBOTS_H

#include "formats/robots/linkage.h"

/* MuJoCo's format, for polynomials up to DM_MOST_DEGREE. */
dm_status dm_mjcf_write(const char *path, const dm_linkage *linkage, dm_error *error);

/* For polynomials of degree one. */
dm_status dm_urdf_write(const char *path, const dm_linkage *linkage, dm_error *error);

#endif

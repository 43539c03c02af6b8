/* How the load that a whole body needs from outside changes with its movement and its make. */
#ifndef DM_FITTING_BALANCE_RESPONSE_H
#define DM_FITTING_BALANCE_RESPONSE_H

#include "core/skeleton/dynamics.h"

enum { DM_ORDERS = 3 };                            /* a value, its speed and its acceleration */
enum { DM_NOW, DM_BEFORE, DM_AFTER, DM_INSTANTS }; /* the last two are a moment from the first */

/* Of a body with all that hangs from it, about the world's origin. */
typedef struct {
    double mass;
    dm_vec3 first; /* mass times position */
    dm_mat3 inertia;
} dm_bulk;

/* One thread's workspace. */
typedef struct {
    const dm_skeleton *skeleton;
    dm_dynamics dynamics; /* solved, with no load */
    const dm_kinematics *kinematics[DM_INSTANTS];
    double *poses[DM_INSTANTS];
    dm_bulk *bulks[DM_INSTANTS]; /* [body_count] */
    dm_wrench *momenta;          /* [body_count], with all that hangs from each */
} dm_response;

dm_status dm_response_create(dm_response *response, const dm_skeleton *skeleton, dm_arena *arena,
                             dm_error *error);

/* The first sets `dynamics`. The second follows it, for the functions below. */
void dm_response_solve(dm_response *response, dm_state state);
void dm_response_linearise(dm_response *response, dm_state state);

/* Per unit of one coordinate's value, speed and acceleration, with all others held. */
void dm_response_to_coordinate(const dm_response *response, int coordinate,
                               dm_wrench by[DM_ORDERS]);

/* To moving `body` and all that hangs from it by a vector that changes with time. */
dm_wrench dm_response_to_shift(const dm_response *response, int body,
                               const dm_vec3 shifts[DM_INSTANTS]);

/* Per metre that the body's own mass centre moves along one of its axes. */
dm_wrench dm_response_to_centre(const dm_response *response, int body, int axis);

/* The part of the body's need that is in proportion to its inertia. */
dm_wrench dm_response_to_inertia(const dm_response *response, int body);

#endif

/* Static optimisation of one frame: the activations of least squared sum that give the joint
 * moments. As in OpenSim's, tendons are rigid and passive forces are left out. */
#ifndef DM_FITTING_MUSCLES_RECRUITMENT_H
#define DM_FITTING_MUSCLES_RECRUITMENT_H

#include "core/base/sharing.h"
#include "core/skeleton/muscles/musculature.h"

/* One thread's workspace. Its efforts are the muscles' activations, then the motors' controls. Its
 * rows are the free coordinates but for a floating root's, and their shortfalls are the reserves.
 */
typedef struct {
    const dm_skeleton *skeleton;
    const dm_musculature *musculature;
    dm_sharing sharing;
    int *coordinates;  /* [row_count] */
    dm_route *routes;  /* [muscle_count] */
    double *arms;      /* [muscle_count][coordinate_count], metres */
    double *strengths; /* [column_count]: the force or moment at an effort of one */
    double *moments;   /* [coordinate_count] */
} dm_recruitment;

/* `reserve` is the moment or force that costs as much as a fully active muscle. */
dm_status dm_recruitment_create(dm_recruitment *recruitment, const dm_skeleton *skeleton,
                                const dm_musculature *musculature, double reserve, dm_arena *arena,
                                dm_error *error);

/* `dynamics` holds `state` with its external loads. The muscles' pulls are applied too, so that its
 * `transmitted` then has the joints' reactions. False if there is no solution. */
bool dm_recruit(dm_recruitment *recruitment, dm_state state, dm_dynamics *dynamics);

/* Sets the activations and forces of the muscles, the motors and the reserves. */
void dm_recruitment_results(const dm_recruitment *recruitment, double *activations, double *forces);

/* Adds their names. */
dm_status dm_effort_names(const dm_skeleton *skeleton, const dm_musculature *musculature,
                          dm_names *names, dm_arena *arena, dm_error *error);

#endif

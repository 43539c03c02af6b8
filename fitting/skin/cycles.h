/* The cycles of a motion that repeats, and each frame's phase in them. */
#ifndef DM_FITTING_SKIN_CYCLES_H
#define DM_FITTING_SKIN_CYCLES_H

#include "core/skeleton/motion.h"

typedef struct {
    double *phases;    /* [frame_count], radians, increasing */
    double period;     /* seconds, on average */
    double count;      /* of cycles */
    double regularity; /* the share of the joints' movement that their mean cycle explains */
} dm_cycles;

/* Fails, with the reason, unless there are at least a cycle and a half. */
dm_status dm_cycles_find(const dm_skeleton *skeleton, const dm_motion *motion, const char *path,
                         dm_cycles *cycles, dm_arena *arena, dm_error *error);

/* Sets terms[2 harmonics + 1] to 1, cos(phase), sin(phase), cos(2 phase) and so on. */
void dm_fourier_terms(double phase, int harmonics, double *terms);

#endif

/* Made-up people and movements, for the demo, the benchmark and the tests. They are plausible
 * enough to exercise every stage, and no substitute for recordings. */
#ifndef DM_DATASETS_SYNTHETIC_H
#define DM_DATASETS_SYNTHETIC_H

#include "core/base/random.h"
#include "core/skeleton/motion.h"

typedef enum { DM_WALK, DM_SQUAT, DM_REACH, DM_MOVEMENT_COUNT } dm_movement;

/* Scales `generic`, which has the built-in skeleton's bodies, to a person of random build. */
dm_status dm_synthetic_person(const dm_skeleton *generic, dm_random random, dm_skeleton *skeleton,
                              dm_person *person, dm_arena *arena, dm_error *error);

dm_status dm_synthetic_motion(const dm_skeleton *skeleton, dm_movement movement, double seconds,
                              double rate, dm_random random, dm_motion *motion, dm_arena *arena,
                              dm_error *error);

/* Writes FOLDER/subjectNN/MOVEMENT.c3d, in Plug-in Gait with Z up, as a laboratory would. */
dm_status dm_synthetic_dataset(const char *folder, int subjects, double seconds, dm_random random,
                               dm_error *error);

#endif

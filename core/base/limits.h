/* Limits on what is read, each far above real use; docs/formats.md lists them. They let a damaged
 * or hostile file be refused before it takes much time or memory. */
#ifndef DM_CORE_BASE_LIMITS_H
#define DM_CORE_BASE_LIMITS_H

#include <stddef.h>

#include "core/base/error.h"

enum {
    /* In megabytes of 2^20 bytes. A file is held in memory whole. */
    DM_LARGEST_FILE = 2047,
    DM_LARGEST_TREE = 128, /* XML and JSON, whose trees take many times their text */
    DM_LARGEST_YAML = 4,

    DM_MOST_LABELS = 65535, /* as many as C3D can count */
    DM_MOST_COLUMNS = 4 * (DM_MOST_LABELS + 1),
    DM_MOST_SAMPLES = 1 << 28, /* frames times points, so that an int can count their coordinates */
    DM_LONGEST_NAME = 1000,    /* bytes */
    DM_MOST_FORCES = 255,
    DM_MOST_MODEL_PARTS = 1000 /* of joints, and of coordinates; fits take their square */
};

/* Fails if there are too many points or samples, or far more than `bytes` of a file can hold. Rows
 * may leave points out, so without this a small file could ask for any amount of memory. */
dm_status dm_limit_samples(const char *path, double frames, double points, size_t bytes,
                           dm_error *error);

/* Fails if the times are so far apart that the trial would grow many times over when it is
 * resampled. times: [count], seconds */
dm_status dm_limit_clock(const char *path, const double *times, int count, double rate,
                         dm_error *error);

#endif

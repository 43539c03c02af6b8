/* One subject's files to its clips: reading, fitting and quality control. */
#ifndef DM_DATASETS_INTAKE_H
#define DM_DATASETS_INTAKE_H

#include "datasets/corpus.h"
#include "datasets/discovery.h"
#include "fitting/recordings.h"

typedef struct {
    dm_read_options read;
    const char *marker_set; /* a file; NULL recognises a known set */
    dm_up_choice up;
} dm_intake_options;

typedef struct {
    dm_subject subject;
    dm_names rejections, warnings; /* each begins with its file */
} dm_intake;

/* A faulty file, or a subject that cannot be fitted, is a rejection and no failure. */
dm_status dm_intake_subject(const dm_source *source, const dm_intake_options *options,
                            dm_intake *intake, dm_arena *arena, dm_error *error);

#endif

/* Guessing whose a file is, from its folder and its name. */
#ifndef DM_DATASETS_SOURCES_GROUPING_H
#define DM_DATASETS_SOURCES_GROUPING_H

#include "core/base/path.h"

/* The file's folder, or one above where that only sorts a subject's files, as trials/ does. It is
 * never above `top`, unless `top` itself only sorts files. */
dm_path dm_subject_folder(const char *file, const char *top);

/* If the `files` of `folder` are named after several people, adds each file's person to `names`.
 * Otherwise it adds none. */
dm_status dm_people_by_name(const char *folder, const dm_names *files, dm_names *names,
                            dm_arena *arena, dm_error *error);

#endif

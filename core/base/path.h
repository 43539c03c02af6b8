/* Paths as text. Nothing here touches the file system. */
#ifndef DM_CORE_BASE_PATH_H
#define DM_CORE_BASE_PATH_H

#include "core/base/text.h"

/* A path by value, to spare callers an allocation. One that is too long is cut at a length that
 * the operating system refuses, so it never names another file. */
typedef struct {
    char text[4100];
} dm_path;

dm_path dm_path_of(const char *path); /* without trailing slashes */
dm_path dm_path_join(const char *folder, const char *name);
dm_path dm_path_suffixed(const char *path, const char *suffix);
dm_path dm_path_parent(const char *path); /* "." for a bare name */
dm_path dm_path_stem(const char *path);   /* the name without its extension */

const char *dm_path_name(const char *path); /* what follows the last slash */

/* True if `path` is `folder` or lies below it, going by their text. */
bool dm_path_within(const char *path, const char *folder);

#endif

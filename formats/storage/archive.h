/* Zip and tar archives, through libarchive. */
#ifndef DM_FORMATS_STORAGE_ARCHIVE_H
#define DM_FORMATS_STORAGE_ARCHIVE_H

#include "core/base/path.h"

bool dm_is_archive(const char *path);

/* The path without the archive's extension, if it has one. */
dm_path dm_archive_stem(const char *path);

/* Writes the regular files that are `wanted` below `folder`, and never outside it. If the archive
 * is damaged it fails with DM_ERROR_INPUT, and the files before the damage stay. */
dm_status dm_archive_unpack(const char *path, const char *folder, bool (*wanted)(const char *name),
                            dm_error *error);

#endif

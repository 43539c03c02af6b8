/* Data files that the build embeds in the library (cmake/Embed.cmake). */
#ifndef DM_CORE_BASE_RESOURCE_H
#define DM_CORE_BASE_RESOURCE_H

typedef struct {
    const char *name; /* the file's name, without folders; NULL ends a list */
    const char *begin, *end;
} dm_resource;

#endif

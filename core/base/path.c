#include "core/base/path.h"

#include <string.h>

#include "core/base/number.h"

dm_path dm_path_suffixed(const char *path, const char *suffix) {
    dm_path result;
    dm_print(result.text, sizeof result.text, "%s%s", path, suffix);
    return result;
}

dm_path dm_path_of(const char *path) {
    dm_path result = dm_path_suffixed(path, "");
    for (size_t length = strlen(result.text); length > 1 && result.text[length - 1] == '/';)
        result.text[--length] = '\0';
    return result;
}

dm_path dm_path_join(const char *folder, const char *name) {
    dm_path result;
    dm_print(result.text, sizeof result.text, "%s%s%s", folder,
             dm_text_ends_nocase(folder, "/") ? "" : "/", name);
    return result;
}

dm_path dm_path_parent(const char *path) {
    dm_path result = dm_path_of(path);
    char *slash = strrchr(result.text, '/');
    if (!slash)
        return dm_path_of(".");
    slash[slash == result.text] = '\0';
    return result;
}

const char *dm_path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

dm_path dm_path_stem(const char *path) {
    dm_path result = dm_path_of(dm_path_name(path));
    char *dot = strrchr(result.text, '.');
    if (dot && dot != result.text)
        *dot = '\0';
    return result;
}

bool dm_path_within(const char *path, const char *folder) {
    size_t length = strlen(folder);
    return strncmp(path, folder, length) == 0 &&
           (path[length] == '\0' || path[length] == '/' || dm_text_ends_nocase(folder, "/"));
}

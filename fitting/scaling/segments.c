#include "fitting/scaling/segments.h"

#include <string.h>

dm_segment dm_segment_of(const dm_body *body) {
    static const struct {
        const char *name;
        dm_segment segment;
    } NAMES[] = {{"pelvis", DM_PELVIS},  {"torso", DM_TRUNK},       {"femur", DM_THIGH},
                 {"tibia", DM_SHANK},    {"talus", DM_FOOT},        {"calcn", DM_FOOT},
                 {"toes", DM_FOOT},      {"humerus", DM_UPPER_ARM}, {"ulna", DM_FOREARM},
                 {"radius", DM_FOREARM}, {"hand", DM_HAND}};
    const char *name = body->name;
    if (dm_text_starts_nocase(name, "r_") || dm_text_starts_nocase(name, "l_"))
        name += 2;
    for (int i = 0; i < DM_COUNT(NAMES); i++) {
        if (!dm_text_starts_nocase(name, NAMES[i].name))
            continue;
        const char *rest = name + strlen(NAMES[i].name);
        if (!*rest || dm_text_equal_nocase(rest, "_r") || dm_text_equal_nocase(rest, "_l"))
            return NAMES[i].segment;
    }
    return DM_OTHER_SEGMENT;
}

bool dm_are_twins(const dm_body *right, const dm_body *left) {
    size_t length = strlen(right->name);
    if (length != strlen(left->name) || length < 3)
        return false;
    if (dm_text_ends_nocase(right->name, "_r") && dm_text_ends_nocase(left->name, "_l"))
        return strncmp(right->name, left->name, length - 1) == 0;
    return dm_text_starts_nocase(right->name, "r_") && dm_text_starts_nocase(left->name, "l_") &&
           dm_text_equal(right->name + 1, left->name + 1);
}

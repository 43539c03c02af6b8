#include "formats/animation/roles.h"

#include <string.h>

/* Each limb's three joints go by one of these words, the likeliest first. */
static const char *const WORDS[DM_CENTRE_COUNT][10] = {
    [DM_HIP] = {"thigh", "femur", "upleg", "upperleg", "hip", "leg"},
    [DM_KNEE] = {"knee", "shin", "calf", "tibia", "shank", "lowleg", "lowerleg", "leg"},
    [DM_ANKLE] = {"ankle", "foot"},
    [DM_SHOULDER] = {"upperarm", "uparm", "humerus", "arm", "shldr", "shoulder"},
    [DM_ELBOW] = {"elbow", "forearm", "lowarm", "lowerarm", "radius"},
    [DM_WRIST] = {"wrist", "hand"}};

/* True if the name ends in the side and then `word`, or in `word` and then the side. Case, marks
 * and digits do not count, so "mixamorig:LeftLeg", "Bip01 L Calf" and "lowerleg01.L" are all knees.
 */
static bool is_called(const char *name, int side, const char *word) {
    static const char *const SIDES[DM_SIDE_COUNT][2] = {{"right", "r"}, {"left", "l"}};
    char letters[128] = "";
    bool starts_part[sizeof letters] = {0};
    size_t length = 0;
    for (const char *c = name; *c && length + 1 < sizeof letters; c++)
        if ((*c | 0x20) >= 'a' && (*c | 0x20) <= 'z') {
            starts_part[length] =
                c == name || *c < 'a' || (c[-1] | 0x20) < 'a' || (c[-1] | 0x20) > 'z';
            letters[length++] = (char)(*c | 0x20);
        }
    if (length > 4 && dm_text_ends_nocase(letters, "bend")) /* as in lThighBend */
        letters[length -= 4] = '\0';
    for (int i = 0; i < 2; i++) {
        size_t mark = strlen(SIDES[side][i]), own = strlen(word);
        if (mark + own > length || !starts_part[length - mark - own])
            continue;
        const char *tail = letters + length - mark - own;
        if ((!strncmp(tail, SIDES[side][i], mark) && dm_text_equal(tail + mark, word)) ||
            (!strncmp(tail, word, own) && dm_text_equal(tail + own, SIDES[side][i])))
            return true;
    }
    return false;
}

static bool is_below(const dm_animation *animation, int joint, int ancestor) {
    do
        joint = animation->joints[joint].parent;
    while (joint > ancestor);
    return joint == ancestor;
}

/* The first joint of that role which lies below `above`, and above `below`; either may be DM_NONE.
 */
static int find(const dm_animation *animation, int side, dm_role role, int above, int below) {
    for (const char *const *word = WORDS[role]; *word; word++)
        for (int j = 0; j < animation->joint_count; j++)
            if (is_called(animation->joints[j].name, side, *word) &&
                (above == DM_NONE || is_below(animation, j, above)) &&
                (below == DM_NONE || is_below(animation, below, j)))
                return j;
    return DM_NONE;
}

static bool find_limb(dm_animation *animation, int side, dm_role first) {
    int *roles = animation->roles[side];
    int middle = find(animation, side, first + 1, DM_NONE, DM_NONE);
    /* Where the thigh is the Leg, the knee has a name that was tried earlier. */
    int upper = middle == DM_NONE ? DM_NONE : find(animation, side, first, DM_NONE, middle),
        lower = upper == DM_NONE ? DM_NONE : find(animation, side, first + 2, middle, DM_NONE);
    /* An arm without a hand ends at the wrist. */
    if (lower == DM_NONE && upper != DM_NONE && first == DM_SHOULDER &&
        middle + 1 < animation->joint_count && animation->joints[middle + 1].parent == middle)
        lower = middle + 1;
    if (lower == DM_NONE)
        return false;
    roles[first] = upper;
    roles[first + 1] = middle;
    roles[first + 2] = lower;
    return true;
}

/* Acclaim's "wrist" is the last part of the forearm, which only twists; its "hand" bends. */
static void correct_wrist(dm_animation *animation, int *wrist, int side) {
    for (int j = *wrist + 1; j < animation->joint_count; j++)
        if (animation->joints[*wrist].channel_count == 1 && animation->joints[j].parent == *wrist &&
            is_called(animation->joints[j].name, side, "hand")) {
            *wrist = j;
            return;
        }
}

void dm_animation_find_roles(dm_animation *animation) {
    for (int side = 0; side < DM_SIDE_COUNT; side++) {
        int *roles = animation->roles[side];
        bool has_leg = find_limb(animation, side, DM_HIP),
             has_arm = find_limb(animation, side, DM_SHOULDER);
        if (has_arm)
            correct_wrist(animation, &roles[DM_WRIST], side);
        for (int j = 0; j < animation->joint_count; j++) {
            if (has_leg && is_below(animation, j, roles[DM_ANKLE]) &&
                (roles[DM_TOE] == DM_NONE || animation->joints[j].parent == roles[DM_TOE]))
                roles[DM_TOE] = j;
            if (has_arm && is_below(animation, j, roles[DM_ELBOW]) &&
                dm_text_contains_nocase(animation->joints[j].name, "thumb"))
                roles[DM_THUMB] = j;
        }
    }
}

#include "fitting/label_index.h"

#include <string.h>

#include "core/base/number.h"

static const char *const SIDES[2][2] = {{"r", "right"}, {"l", "left"}};

typedef struct {
    char text[96];
} key;

static key key_of(const char *label, const char *side) {
    key result = {""};
    size_t length = 0;
    for (const char *c = label; *c && length + 8 < sizeof result.text; c++)
        if (*c == '*' && side)
            length += (size_t)dm_print(result.text + length, 8, "%s", side);
        else if (*c >= 'A' && *c <= 'Z')
            result.text[length++] = (char)(*c - 'A' + 'a');
        else if (!strchr(" ._-()", *c))
            result.text[length++] = *c;
    return result;
}

static bool names_a_side(const char *start, const char *end) {
    char part[16];
    dm_print(part, sizeof part, "%.*s", (int)(end - start), start);
    for (int i = 0; i < 4; i++)
        if (dm_text_equal(key_of(part, NULL).text, SIDES[i / 2][i % 2]))
            return true;
    return false;
}

/* The length of the longest start of `label` that many labels share, and that ends in an underscore
 * before any side. */
static size_t prefix_length(const dm_names *labels, const char *label) {
    size_t longest = 0;
    for (const char *mark = strchr(label, '_'); mark && !names_a_side(label + longest, mark);
         mark = strchr(mark + 1, '_')) {
        size_t length = (size_t)(mark - label) + 1;
        int sharing = 0;
        for (int i = 0; i < labels->count; i++)
            sharing += strncmp(labels->items[i], label, length) == 0;
        if (sharing < 20 && 3 * sharing <= 2 * labels->count)
            break;
        longest = length;
    }
    return longest;
}

dm_status dm_label_index_create(dm_label_index *index, const dm_trial *trials, int count,
                                dm_arena *arena, dm_error *error) {
    *index = (dm_label_index){0};
    for (int t = 0; t < count; t++)
        for (int i = 0; i < trials[t].names.count; i++) {
            const char *label = trials[t].names.items[i], *colon = strrchr(label, ':');
            label = colon ? colon + 1 : label;
            if (dm_names_find(&index->labels, label) >= 0)
                continue;
            DM_TRY(dm_names_add(&index->labels, arena, error, "%s", label));
            DM_TRY(dm_names_add(&index->keys, arena, error, "%s",
                                key_of(label + prefix_length(&trials[t].names, label), NULL).text));
        }
    return DM_OK;
}

const char *dm_label_index_find(const dm_label_index *index, const char *name, bool left) {
    for (int i = 0; i < index->labels.count; i++)
        if (dm_text_equal_nocase(index->labels.items[i], name))
            return index->labels.items[i];
    for (int spelling = 0; spelling < (strchr(name, '*') ? 2 : 1); spelling++) {
        int found = dm_names_find(&index->keys, key_of(name, SIDES[left][spelling]).text);
        if (found >= 0)
            return index->labels.items[found];
    }
    return NULL;
}

#include <string.h>

#include "cli/help.h"
#include "core/base/number.h"

static bool alike(char a, char b) {
    return (a | ' ') == (b | ' ') || (a == '_' && b == '-');
}

/* Two neighbouring letters that are exchanged count as one slip. */
static int count_slips(const char *a, const char *b) {
    enum { LONGEST = 32 };
    int slips[LONGEST + 1][LONGEST + 1];
    int rows = dm_min((int)strlen(a), LONGEST), columns = dm_min((int)strlen(b), LONGEST);
    for (int i = 0; i <= rows; i++)
        for (int j = 0; j <= columns; j++) {
            int best = i + j;
            if (i > 0 && j > 0)
                best = dm_min(slips[i - 1][j - 1] + !alike(a[i - 1], b[j - 1]),
                              dm_min(slips[i - 1][j], slips[i][j - 1]) + 1);
            if (i > 1 && j > 1 && alike(a[i - 1], b[j - 2]) && alike(a[i - 2], b[j - 1]))
                best = dm_min(best, slips[i - 2][j - 2] + 1);
            slips[i][j] = best;
        }
    return slips[rows][columns];
}

const char *cli_suggest(const char *word, const dm_names *candidates) {
    const char *best = NULL;
    word += strspn(word, "-");
    int least = strlen(word) > 3 ? 5 : 3; /* in half slips */
    for (int i = 0; i < candidates->count; i++) {
        const char *name = candidates->items[i] + strspn(candidates->items[i], "-");
        bool related = (strlen(word) > 1 && dm_text_starts_nocase(name, word)) ||
                       (strlen(name) > 2 && dm_text_starts_nocase(word, name));
        int distance = dm_min(2 * count_slips(word, name), related ? 2 : least);
        if (distance < least) {
            least = distance;
            best = candidates->items[i];
        }
    }
    return best;
}

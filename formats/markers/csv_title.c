#include <string.h>

#include "core/base/number.h"
#include "formats/markers/csv_header.h"

static const char MARKS[] = "_.-:/ ";

static int axis_of(char letter) {
    const char *at = letter ? strchr("xyzXYZ", letter) : NULL;
    return !at ? -1 : letter >= 'x' ? letter - 'x' : letter - 'X';
}

static int without_marks(const char *cell, int length) {
    while (length > 0 && strchr(MARKS, cell[length - 1]))
        length--;
    return length;
}

/* Takes "(mm)", "[mm]" or "_mm" off the end, and returns the length that is left. */
static int cut_unit(const char *cell, int length, dm_csv_title *title) {
    static const char *const BARE[] = {"m", "cm", "mm", "px", "s", "ms"};
    bool bracketed = length > 0 && strchr(")]", cell[length - 1]);
    int start = length - bracketed;
    while (start > 0 && !strchr(bracketed ? "([" : MARKS, cell[start - 1]))
        start--;
    dm_print(title->unit, sizeof title->unit, "%.*s", length - bracketed - start, cell + start);
    bool known = bracketed && !(strlen(title->unit) == 1 && axis_of(*title->unit) >= 0);
    for (int i = 0; i < DM_COUNT(BARE); i++)
        known = known || dm_text_equal_nocase(title->unit, BARE[i]);
    if (known && start > 0)
        return without_marks(cell, start - 1);
    *title->unit = '\0';
    return length;
}

dm_csv_title dm_csv_title_parse(const char *cell) {
    /* A spreadsheet's guard against formulas, which dm_csv_write also adds. */
    cell += cell[0] == '\'' && cell[1] && strchr("=+-@", cell[1]);
    dm_csv_title title = {.name = cell, .axis = -1};
    int length = title.name_length = cut_unit(cell, (int)strlen(cell), &title);
    if (length == 0)
        return title;
    bool bracketed = length > 3 && strchr(")]", cell[length - 1]) && strchr("([", cell[length - 3]);
    if (bracketed || length == 1 || strchr(MARKS, cell[length - 2])) {
        title.axis = axis_of(cell[length - 1 - bracketed]);
        if (title.axis >= 0)
            title.name_length = without_marks(cell, length - (bracketed ? 3 : 1));
    }
    if (title.axis < 0 && length > 2 && strchr(MARKS, cell[1]) && axis_of(*cell) >= 0) {
        title.axis = axis_of(*cell);
        title.name += 2;
        title.name_length -= 2;
    }
    return title;
}

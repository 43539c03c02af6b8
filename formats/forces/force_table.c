#include "formats/forces/force_table.h"

#include <string.h>

#include "core/base/number.h"
#include "formats/opensim/mot.h"

enum { LONGEST_NAME = 256 };
typedef enum { FORCE, POINT, TORQUE, OTHER } quantity;

/* What three columns hold, and the rest of their name, which tells their source. */
typedef struct {
    int column;
    quantity holds;
    char source[LONGEST_NAME];
} triple;

int dm_force_table_find(const dm_table *table, const char *identifier) {
    for (int c = 0; c + 2 < table->names.count; c++)
        if (dm_text_starts_nocase(table->names.items[c], identifier) &&
            dm_text_starts_nocase(table->names.items[c + 1], identifier) &&
            dm_text_starts_nocase(table->names.items[c + 2], identifier))
            return c;
    return -1;
}

/* The place at which three names differ, as x, y and z or as a last 1, 2 and 3; or -1. */
static int find_axis_letter(const char *const *names) {
    size_t at = 0, length = strlen(names[0]);
    if (length >= LONGEST_NAME || strlen(names[1]) != length || strlen(names[2]) != length)
        return -1;
    while (at < length && names[0][at] == names[1][at])
        at++;
    bool starts =
        at < length && (strchr("xX", names[0][at]) || (names[0][at] == '1' && at + 1 == length));
    for (int k = 1; k < 3; k++)
        if (!starts || names[k][at] != names[0][at] + k || strncmp(names[0], names[k], at) != 0 ||
            !dm_text_equal(names[0] + at + 1, names[k] + at + 1))
            return -1;
    return (int)at;
}

/* Takes the words for quantities out of a name: "1_ground_force_p" is a point of "1". A word that
 * comes later in this list overrules an earlier one. */
static triple parse_name(const char *name, int axis_at, int column) {
    static const struct {
        const char *word;
        quantity holds;
    } WORDS[] = {{"ground", OTHER},  {"force", FORCE},   {"grf", FORCE}, {"f", FORCE},
                 {"v", FORCE},       {"point", POINT},   {"cop", POINT}, {"p", POINT},
                 {"torque", TORQUE}, {"moment", TORQUE}, {"m", TORQUE},  {"t", TORQUE}};
    static const char LETTERS[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
    triple result = {column, OTHER, ""};
    char rest[LONGEST_NAME], word[LONGEST_NAME];
    dm_print(rest, sizeof rest, "%.*s_%s", axis_at, name, name + axis_at + 1);
    int best = 0;
    for (const char *at = rest; *at;) {
        size_t length = strspn(at, strchr(LETTERS, *at) ? LETTERS : "0123456789"),
               used = strlen(result.source);
        dm_print(word, sizeof word, "%.*s", (int)length, at);
        at += length ? length : 1;
        int known = DM_COUNT(WORDS) - 1;
        while (known >= 0 && !dm_text_equal_nocase(word, WORDS[known].word))
            known--;
        best = dm_max(best, known);
        if (known < 0 && length > 0)
            dm_print(result.source + used, sizeof result.source - used, used ? "_%s" : "%s", word);
    }
    result.holds = WORDS[best].holds;
    return result;
}

static dm_vec3 read_vector(const dm_table *table, int row, int column) {
    if (column < 0)
        return dm_vec(0, 0, 0);
    const double *values = table->values + (ptrdiff_t)row * table->names.count + column;
    return isfinite(values[0] + values[1] + values[2]) ? dm_vec(values[0], values[1], values[2])
                                                       : dm_hidden();
}

/* An idle plate has no centre of pressure, and programs write NaN for it. */
static dm_applied read_sample(const dm_table *table, int row, dm_force_columns columns) {
    const double idle = 50; /* newtons */
    dm_applied sample = {read_vector(table, row, columns.force),
                         read_vector(table, row, columns.point),
                         read_vector(table, row, columns.torque)};
    if (dm_is_seen(sample.force) && dm_is_seen(sample.point) && dm_is_seen(sample.torque))
        return sample;
    return dm_norm(sample.force) < idle ? (dm_applied){0}
                                        : (dm_applied){dm_hidden(), dm_hidden(), dm_hidden()};
}

dm_status dm_forces_from_columns(const dm_table *table, const dm_force_columns *columns, int count,
                                 dm_forces *forces, dm_arena *arena, dm_error *error) {
    if (table->row_count < 2)
        return DM_BAD_INPUT(error, "%s: forces need two rows or more; export them again",
                            table->path);
    DM_TRY(dm_forces_create(forces, table->path, count, table->row_count, arena, error));
    for (int row = 0; row < table->row_count; row++) {
        forces->times[row] = table->times[row];
        if (!isfinite(table->times[row]) || (row > 0 && table->times[row] < table->times[row - 1]))
            return DM_BAD_INPUT(error, "%s: the time of row %d is %g s; times must increase",
                                table->path, row + 1, table->times[row]);
        for (int s = 0; s < count; s++)
            *dm_forces_at(forces, row, s) = read_sample(table, row, columns[s]);
    }
    /* Times that were written with too few decimals repeat; the plates' clock was even. */
    double first = table->times[0],
           step = (table->times[table->row_count - 1] - first) / (table->row_count - 1);
    bool repeats = false, even = step > 0;
    for (int row = 1; row < table->row_count; row++) {
        repeats = repeats || table->times[row] == table->times[row - 1];
        even = even && fabs(table->times[row] - first - row * step) < 0.01;
    }
    if (repeats && !even)
        return DM_BAD_INPUT(error, "%s: some times repeat; write them with more decimals",
                            table->path);
    for (int row = 0; row < table->row_count && repeats; row++)
        forces->times[row] = first + row * step;
    return dm_names_append(&forces->warnings, &table->warnings, arena, error);
}

/* The column of the first such triple for a source, which it takes; or -1. */
static int take(triple *triples, int count, quantity holds, const char *source) {
    for (int i = 0; i < count; i++)
        if (triples[i].holds == holds && dm_text_equal_nocase(triples[i].source, source)) {
            triples[i].holds = OTHER;
            return triples[i].column;
        }
    return -1;
}

dm_status dm_forces_from_table(const dm_table *table, dm_forces *forces, dm_arena *arena,
                               dm_error *error) {
    DM_SCRATCH(scratch);
    triple *triples;
    dm_force_columns *columns;
    dm_names names = {0};
    int count = 0;
    DM_ALLOC(triples, table->names.count / 3, &scratch, error);
    DM_ALLOC(columns, table->names.count / 3, &scratch, error);
    for (int c = 0; c + 2 < table->names.count; c++) {
        int at = find_axis_letter(table->names.items + c);
        if (at >= 0) {
            triples[count++] = parse_name(table->names.items[c], at, c);
            c += 2;
        }
    }
    for (int i = 0; i < count; i++) {
        if (triples[i].holds != FORCE)
            continue;
        const char *source = triples[i].source;
        columns[names.count] =
            (dm_force_columns){triples[i].column, take(triples, count, POINT, source),
                               take(triples, count, TORQUE, source)};
        if (columns[names.count].point < 0)
            return DM_BAD_INPUT(
                error,
                "%s: the column %s has no centre of pressure beside it, such as ground_force_px; "
                "pass an ExternalLoads .xml that names the columns",
                table->path, table->names.items[triples[i].column]);
        DM_TRY(dm_names_add(&names, arena, error, "%s",
                            *source && dm_names_find(&names, source) < 0
                                ? source
                                : table->names.items[triples[i].column]));
    }
    if (names.count == 0)
        return DM_BAD_INPUT(error,
                            "%s: no columns are named like forces, such as ground_force_vx; pass "
                            "an ExternalLoads .xml that names them",
                            table->path);
    DM_TRY(dm_forces_from_columns(table, columns, names.count, forces, arena, error));
    for (int s = 0; s < names.count; s++)
        forces->sources[s].name = names.items[s];
    return DM_OK;
}

dm_status dm_forces_to_table(const dm_forces *forces, const char *title, dm_table *table,
                             dm_arena *arena, dm_error *error) {
    static const char *const PARTS[][2] = {{"force", "v"}, {"force", "p"}, {"torque", ""}};
    *table = (dm_table){.title = title,
                        .row_count = forces->frame_count,
                        .times = forces->times,
                        .values = (double *)forces->samples,
                        .angles = DM_ANGLES_RADIANS};
    for (int s = 0; s < forces->source_count; s++)
        for (int k = 0; k < 9; k++)
            DM_TRY(dm_names_add(&table->names, arena, error, "ground_%s_%s_%s%c", PARTS[k / 3][0],
                                forces->sources[s].name, PARTS[k / 3][1], "xyz"[k % 3]));
    return DM_OK;
}

dm_status dm_forces_write(const char *path, const char *title, const dm_forces *forces,
                          dm_error *error) {
    DM_SCRATCH(scratch);
    dm_table table;
    DM_TRY(dm_forces_to_table(forces, title, &table, &scratch, error));
    return dm_mot_write(path, &table, error);
}

#include "train/evaluation/tables.h"

#include <math.h>
#include <string.h>

#include "core/base/number.h"
#include "formats/text/cell.h"

static const char *const MARKER_COLUMNS[][2] = {{"all", "rmse_mm"},
                                                {"body", "body_rmse_mm"},
                                                {"arms", "arm_rmse_mm"},
                                                {"upright", "upright_rmse_mm"},
                                                {"tumbled", "tumbled_rmse_mm"}};
static const char *const QUANTITIES[] = {"markers_mm", "rotations_deg", "translations_mm",
                                         "pelvis_orientation_deg"};
static const char *const GROUPINGS[] = {"by_coordinate", "by_dataset", "by_activity", "by_subject"};

static void print_marker_errors(const json_t *summary, dm_buffer *out) {
    const json_t *rows = json_object_get(summary, "enhancers");
    int width = (int)strlen("enhancer");
    for (size_t i = 0; i < json_array_size(rows); i++)
        width =
            dm_max(width, (int)strlen(dm_json_get_string(json_array_get(rows, i), "enhancer", "")));
    dm_buffer_print(out,
                    "RMS marker error in mm (split: %s; subjects: %zu; %.0f s; noise: %g mm)\n%-*s",
                    dm_json_get_string(summary, "split", ""),
                    json_array_size(json_object_get(summary, "subjects")),
                    dm_json_get_number(summary, "seconds", 0),
                    1000 * dm_json_get_number(json_object_get(summary, "recipe"), "noise_m", 0),
                    width, "enhancer");
    for (int c = 0; c < DM_COUNT(MARKER_COLUMNS); c++)
        dm_buffer_print(out, " %8s", MARKER_COLUMNS[c][0]);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        dm_buffer_print(out, "\n%-*s", width,
                        dm_json_get_string(json_array_get(rows, i), "enhancer", ""));
        for (int c = 0; c < DM_COUNT(MARKER_COLUMNS); c++) {
            double value = dm_json_get_number(json_array_get(rows, i), MARKER_COLUMNS[c][1], NAN);
            dm_buffer_print(out, isnan(value) ? "        -" : " %8.1f", value);
        }
    }
    dm_buffer_print(out, "\n");
}

/* A coordinate has one figure, and any other group one for each quantity. */
static const json_t *figure_of(const json_t *row, const char *grouping, const char *name,
                               const char *quantity) {
    const json_t *group = grouping ? json_object_get(json_object_get(row, grouping), name) : row;
    return grouping == GROUPINGS[0] ? group : json_object_get(group, quantity);
}

static int column_width(const json_t *row) {
    return dm_max((int)strlen(dm_json_get_string(row, "method", "")), 13) + 2;
}

static void print_line(const json_t *rows, const char *grouping, const char *name,
                       const char *quantity, dm_buffer *out) {
    dm_buffer_print(out, "%s%-*s", grouping ? "  " : "", grouping ? 22 : 24, name);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *figure = figure_of(json_array_get(rows, i), grouping, name, quantity);
        double mean = dm_json_get_number(figure, "mean", NAN),
               reach = dm_json_get_number(figure, "high", NAN) - mean;
        int width = column_width(json_array_get(rows, i));
        if (isnan(mean))
            dm_buffer_print(out, "%*s%8s", width - 8, "-", "");
        else
            dm_buffer_print(out, isnan(reach) ? "%*.1f        " : "%*.1f +-%5.1f", width - 8, mean,
                            reach);
    }
    dm_buffer_print(out, "\n");
}

static void print_table(const json_t *table, dm_buffer *out) {
    static const char *const HEADINGS[] = {"By coordinate, in degrees or mm",
                                           "Rotations by dataset", "Rotations by activity"};
    const json_t *rows = json_object_get(table, "rows");
    dm_buffer_print(
        out, "\nRMS errors, with 95%% intervals over the subjects (noise: %s; offsets: %s)\n%24s",
        dm_json_get_string(table, "noise", ""), dm_json_get_string(table, "offsets", ""), "");
    for (size_t i = 0; i < json_array_size(rows); i++)
        dm_buffer_print(out, "%*s", column_width(json_array_get(rows, i)),
                        dm_json_get_string(json_array_get(rows, i), "method", ""));
    dm_buffer_print(out, "\n");
    for (int q = 0; q < DM_COUNT(QUANTITIES); q++)
        print_line(rows, NULL, QUANTITIES[q], QUANTITIES[q], out);
    for (int g = 0; g < DM_COUNT(HEADINGS); g++) {
        const char *name;
        json_t *group;
        dm_buffer_print(out, "%s\n", HEADINGS[g]);
        json_object_foreach(json_object_get(json_array_get(rows, 0), GROUPINGS[g]), name, group) {
            print_line(rows, GROUPINGS[g], name, "rotations_deg", out);
        }
    }
}

void dm_evaluation_text(const json_t *summary, dm_buffer *out) {
    const json_t *tables = json_object_get(summary, "tables");
    if (json_object_get(summary, "enhancers"))
        print_marker_errors(summary, out);
    for (size_t t = 0; t < json_array_size(tables); t++)
        print_table(json_array_get(tables, t), out);
}

enum { LABELS = 6 };

static void add_line(const char *const labels[LABELS], const json_t *figure, dm_buffer *out) {
    static const char *const NUMBERS[] = {"mean", "low", "high", "subjects"};
    for (int i = 0; i < LABELS; i++) {
        dm_buffer_cell(out, labels[i], true);
        dm_buffer_print(out, ",");
    }
    for (int i = 0; i < DM_COUNT(NUMBERS); i++) {
        double value = i == 0 && json_is_number(figure)
                           ? json_number_value(figure)
                           : dm_json_get_number(figure, NUMBERS[i], NAN);
        if (!isnan(value))
            dm_buffer_print(out, "%g", value);
        dm_buffer_print(out, i + 1 < DM_COUNT(NUMBERS) ? "," : "\n");
    }
}

static void add_row(const json_t *table, const json_t *row, dm_buffer *out) {
    const char *noise = dm_json_get_string(table, "noise", ""),
               *offsets = dm_json_get_string(table, "offsets", ""),
               *method = dm_json_get_string(row, "method", ""), *name;
    json_t *group;
    for (int q = 0; q < DM_COUNT(QUANTITIES); q++)
        add_line((const char *[]){noise, offsets, method, "all", "", QUANTITIES[q]},
                 json_object_get(row, QUANTITIES[q]), out);
    json_object_foreach(json_object_get(row, GROUPINGS[0]), name, group) {
        bool slides =
            dm_text_starts_nocase(name, "pelvis_t") && strlen(name) == strlen("pelvis_tx");
        add_line(
            (const char *[]){noise, offsets, method, "coordinate", name, QUANTITIES[1 + slides]},
            group, out);
    }
    for (int g = 1; g < DM_COUNT(GROUPINGS); g++)
        json_object_foreach(json_object_get(row, GROUPINGS[g]), name, group) {
            for (int q = 0; q < DM_COUNT(QUANTITIES); q++)
                add_line((const char *[]){noise, offsets, method, GROUPINGS[g] + strlen("by_"),
                                          name, QUANTITIES[q]},
                         json_object_get(group, QUANTITIES[q]), out);
        }
}

void dm_evaluation_csv(const json_t *summary, dm_buffer *out) {
    const json_t *tables = json_object_get(summary, "tables"),
                 *turned = json_object_get(summary, "enhancers");
    dm_buffer_print(out, "noise,offsets,method,group,name,quantity,mean,low,high,subjects\n");
    for (size_t i = 0; i < json_array_size(turned); i++)
        for (int c = 0; c < DM_COUNT(MARKER_COLUMNS); c++)
            add_line((const char *[]){"white", "raw",
                                      dm_json_get_string(json_array_get(turned, i), "enhancer", ""),
                                      "turned", MARKER_COLUMNS[c][0], "markers_mm"},
                     json_object_get(json_array_get(turned, i), MARKER_COLUMNS[c][1]), out);
    for (size_t t = 0; t < json_array_size(tables); t++) {
        const json_t *rows = json_object_get(json_array_get(tables, t), "rows");
        for (size_t i = 0; i < json_array_size(rows); i++)
            add_row(json_array_get(tables, t), json_array_get(rows, i), out);
    }
}

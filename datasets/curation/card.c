#include "datasets/curation/card.h"

#include <string.h>

#include "core/base/os.h"
#include "datasets/curation/faults.h"

/* Names come from users' files, and must stay text. */
static void add_text(dm_buffer *page, const char *text) {
    for (; *text; text++) {
        if (strchr("\\`*<>[]|", *text))
            dm_buffer_add(page, "\\", 1);
        dm_buffer_add(page, (unsigned char)*text < ' ' ? " " : text, 1);
    }
}

static void start_row(dm_buffer *page, const char *name) {
    dm_buffer_print(page, "| ");
    add_text(page, name);
}

static double minutes_of(const json_t *totals) {
    return dm_json_get_number(totals, "seconds", 0) / 60;
}

double dm_card_kept_share(const json_t *dataset) {
    double distinct = dm_json_get_number(dataset, "recorded_seconds", 0) -
                      dm_json_get_number(json_object_get(dataset, "lost_seconds"),
                                         dm_fault_name(DM_DUPLICATE), 0);
    return distinct > 0.01 ? fmin(60 * minutes_of(dataset) / distinct, 1) : 0;
}

static void add_datasets(dm_buffer *page, json_t *datasets) {
    const char *name, *reason;
    json_t *dataset, *seconds;
    dm_buffer_print(page,
                    "\n| Dataset | Subjects | Minutes | Kept | Error, mm | Weight | Left out |\n"
                    "| --- | --- | --- | --- | --- | --- | --- |\n");
    json_object_foreach(datasets, name, dataset) {
        const char *separator = " ";
        start_row(page, name);
        dm_buffer_print(page, " | %.0f | %.1f | %.1f%% | %.1f | %g |",
                        dm_json_get_number(dataset, "subjects", 0), minutes_of(dataset),
                        100 * dm_card_kept_share(dataset),
                        fmax(dm_json_get_number(dataset, "marker_rmse_mm", 0), 0),
                        dm_json_get_number(dataset, "weight", 1));
        json_object_foreach(json_object_get(dataset, "lost_seconds"), reason, seconds) {
            dm_buffer_print(page, "%s%s %.1f s", separator, reason, json_number_value(seconds));
            separator = ", ";
        }
        if (dm_json_get_number(dataset, "unusable_files", 0) > 0)
            dm_buffer_print(page, "%sfiles not fitted: %.0f", separator,
                            dm_json_get_number(dataset, "unusable_files", 0));
        dm_buffer_print(page, " |\n");
    }
    dm_buffer_print(page, "\nThe error is the mean RMS distance from the markers, or from an "
                          "animation's joints. Duplicates do not count in the share that is kept. "
                          "Weights apply in `synth --balance`.\n"
                          "\n## Licences and citations\n\n");
    json_object_foreach(datasets, name, dataset) {
        dm_buffer_print(page, "- ");
        add_text(page, dm_json_get_string(dataset, "title", name));
        dm_buffer_print(page, ". Licence: ");
        add_text(page, dm_json_get_string(dataset, "licence", "not stated; give it in a recipe"));
        dm_buffer_print(page, ". ");
        add_text(page, dm_json_get_string(dataset, "citation", "No citation is given."));
        dm_buffer_print(page, "\n");
    }
}

static void add_tables(dm_buffer *page, json_t *index) {
    const char *name;
    json_t *item;
    dm_buffer_print(page, "\n## Splits\n\n| Split | Subjects | Minutes |\n| --- | --- | --- |\n");
    json_object_foreach(json_object_get(index, "splits"), name, item) {
        dm_buffer_print(page, "| %s | %.0f | %.1f |\n", name,
                        dm_json_get_number(item, "subjects", 0), minutes_of(item));
    }
    dm_buffer_print(page, "\n## Subjects\n\n| Subject | Split | Minutes | Error, mm |\n"
                          "| --- | --- | --- | --- |\n");
    for (size_t i = 0; (item = json_array_get(json_object_get(index, "subjects"), i)); i++) {
        start_row(page, dm_json_get_string(item, "id", ""));
        dm_buffer_print(page, " | %s%s | %.2f | %.1f |\n", dm_json_get_string(item, "split", ""),
                        json_is_true(json_object_get(item, "held_out")) ? ", held out" : "",
                        minutes_of(item), dm_json_get_number(item, "marker_rmse_mm", 0));
    }
    dm_buffer_print(
        page, "\n## Joint angles\n\n| Angle | Least, degrees | Most |\n| --- | --- | --- |\n");
    json_object_foreach(json_object_get(index, "angle_ranges_deg"), name, item) {
        start_row(page, name);
        dm_buffer_print(page, " | %.0f | %.0f |\n",
                        json_number_value(json_array_get(item, 0)) + 0.0,
                        json_number_value(json_array_get(item, 1)) + 0.0);
    }
}

static void add_list(dm_buffer *page, const char *title, const json_t *messages) {
    dm_buffer_print(page, "\n## %s\n\n%s", title, json_array_size(messages) ? "" : "None.\n");
    for (size_t i = 0; i < json_array_size(messages); i++) {
        dm_buffer_print(page, "- ");
        add_text(page, json_string_value(json_array_get(messages, i)));
        dm_buffer_print(page, "\n");
    }
}

dm_status dm_card_write(const char *path, json_t *index, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_buffer page = {.arena = &scratch};
    const char *name;
    json_t *dataset;
    double minutes = 0;
    json_object_foreach(json_object_get(index, "datasets"), name, dataset) {
        minutes += minutes_of(dataset);
    }
    dm_buffer_print(&page,
                    "# Dataset card\n\n%.2f hours of %zu subjects, curated by densemark %s.\n",
                    minutes / 60, json_array_size(json_object_get(index, "subjects")), DM_VERSION);
    add_datasets(&page, json_object_get(index, "datasets"));
    add_tables(&page, index);
    add_list(&page, "Rejections", json_object_get(index, "rejections"));
    add_list(&page, "Warnings", json_object_get(index, "warnings"));
    return dm_file_write_buffer(path, &page, error);
}

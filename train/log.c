#include "train/log.h"

#include "core/base/number.h"
#include "core/base/os.h"
#include "formats/text/cell.h"

static const char FINAL[] = ".log.csv", INTERIM[] = ".checkpoint.log.csv";
static const char *const NUMBER_COLUMNS[] = {"epoch",
                                             "steps",
                                             "seconds",
                                             "learning_rate",
                                             "training_loss",
                                             "validation_loss",
                                             "validation_rmse_mm",
                                             "kept"};

static dm_status write_csv(const json_t *log, const char *path, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_buffer out = {.arena = &scratch};
    dm_buffer_print(&out, "network");
    for (int c = 0; c < DM_COUNT(NUMBER_COLUMNS); c++)
        dm_buffer_print(&out, ",%s", NUMBER_COLUMNS[c]);
    for (size_t i = 0; i < json_array_size(log); i++) {
        dm_buffer_print(&out, "\n");
        dm_buffer_cell(&out, dm_json_get_string(json_array_get(log, i), "network", ""), false);
        for (int c = 0; c < DM_COUNT(NUMBER_COLUMNS); c++) {
            double value = dm_json_get_number(json_array_get(log, i), NUMBER_COLUMNS[c], NAN);
            dm_buffer_print(&out, isnan(value) ? "," : ",%.9g", value);
        }
    }
    dm_buffer_print(&out, "\n");
    return dm_file_write_buffer(path, &out, error);
}

dm_status dm_log_add(json_t *log, const dm_log_row *row, const char *enhancer,
                     const dm_progress *progress, dm_error *error) {
    DM_TRY(dm_json_append(
        log,
        json_pack("{ss si sI so so so so so si}", "network", row->network, "epoch", row->epoch,
                  "steps", (json_int_t)row->steps, "seconds", dm_json_number(row->seconds, 1),
                  "learning_rate", dm_json_number(row->learning_rate, 9), "training_loss",
                  dm_json_number(row->training_loss, 10), "validation_loss",
                  dm_json_number(row->validation.loss, 10), "validation_rmse_mm",
                  dm_json_number(1000 * row->validation.error, 3), "kept", row->kept),
        error));
    char line[128];
    dm_print(line, sizeof line,
             isnan(row->validation.error) ? "%s, epoch %d"
                                          : "%s, epoch %d: %.1f mm on the validation subjects",
             row->network, row->epoch, 1000 * row->validation.error);
    dm_progress_note(progress, line);
    return write_csv(log, dm_path_suffixed(enhancer, dm_is_file(enhancer) ? INTERIM : FINAL).text,
                     error);
}

dm_status dm_log_finish(const json_t *log, const char *enhancer, dm_error *error) {
    DM_TRY(write_csv(log, dm_path_suffixed(enhancer, FINAL).text, error));
    dm_remove(dm_path_suffixed(enhancer, INTERIM).text);
    return DM_OK;
}

json_t *dm_log_kept_errors(const json_t *log) {
    json_t *errors = json_object();
    for (size_t i = 0; i < json_array_size(log); i++) {
        const json_t *row = json_array_get(log, i);
        if (dm_json_get_number(row, "kept", 0) != 0)
            json_object_set(errors, dm_json_get_string(row, "network", ""),
                            json_object_get(row, "validation_rmse_mm"));
    }
    return errors;
}

#include "report/page.h"

#include <string.h>

#include "core/base/os.h"
#include "core/base/resource.h"
#include "report/report.h"

extern const dm_resource dm_report_files[], dm_report_pages[];

/* The browser then refuses any request, whatever a name in the data may hold. */
static void add_head(dm_buffer *out, bool is_served) {
    dm_buffer_print(
        out,
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; "
        "script-src 'unsafe-inline'; style-src 'unsafe-inline'%s\">\n"
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
        "<meta name=\"generator\" content=\"densemark " DM_VERSION "\">\n"
        "<link rel=\"icon\" href=\"data:,\">\n<title>densemark</title>\n",
        is_served ? "; connect-src 'self'" : "");
}

/* A minified library ends with the name of its source map, which is not here. */
static void add_file(dm_buffer *out, const char *tag, const dm_resource *file) {
    const char *map = strstr(file->begin, "# sourceMappingURL=");
    dm_buffer_print(out, "<%s>\n", tag);
    dm_buffer_add(out, file->begin, (size_t)((map ? map - 2 : file->end) - file->begin));
    dm_buffer_print(out, "</%s>\n", tag);
}

/* Only a '<' can end a script element, and in JSON it occurs only within strings. */
static int add_json(const char *text, size_t size, void *out) {
    for (const char *mark; (mark = memchr(text, '<', size)); text = mark + 1) {
        dm_buffer_add(out, text, (size_t)(mark - text));
        dm_buffer_print(out, "\\u003c");
        size -= (size_t)(mark + 1 - text);
    }
    dm_buffer_add(out, text, size);
    return 0;
}

dm_status dm_page_make(dm_buffer *out, const char *kind, const json_t *data, bool is_served,
                       dm_error *error) {
    add_head(out, is_served);
    for (const dm_resource *file = dm_report_files; file->name; file++)
        if (dm_text_ends_nocase(file->name, ".css"))
            add_file(out, "style", file);
    dm_buffer_print(out, "</head>\n<body>\n<noscript>This page needs JavaScript.</noscript>\n"
                         "<script id=\"data\" type=\"application/json\">");
    if (json_dump_callback(data, add_json, out, JSON_COMPACT | JSON_REAL_PRECISION(9)) != 0)
        return DM_NO_MEMORY(error);
    dm_buffer_print(out, "</script>\n");
    for (const dm_resource *file = dm_report_files; file->name; file++)
        if (dm_text_ends_nocase(file->name, ".js"))
            add_file(out, "script", file);
    for (const dm_resource *file = dm_report_pages; file->name; file++)
        if (dm_text_equal(dm_path_stem(file->name).text, kind))
            add_file(out, "script", file);
    dm_buffer_print(out, "</body>\n</html>\n");
    return out->failed ? DM_NO_MEMORY(error) : DM_OK;
}

dm_status dm_page_write(const char *path, const char *kind, const json_t *data, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_buffer out = {.arena = &scratch};
    DM_TRY(dm_page_make(&out, kind, data, false, error));
    return dm_file_write_buffer(path, &out, error);
}

dm_status dm_report_training(const char *path, const json_t *summary, dm_error *error) {
    return dm_page_write(path, "training", summary, error);
}

dm_status dm_report_evaluation(const char *path, const json_t *summary, dm_error *error) {
    return dm_page_write(path, "evaluation", summary, error);
}

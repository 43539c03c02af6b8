#include "formats/markers/frame_lines.h"

#include <string.h>

#include "core/base/limits.h"
#include "core/base/number.h"

static const char SEPARATORS[] = " \t,";

static dm_line_kind refuse(const dm_frame_lines *lines, const char *reason, dm_error *error) {
    dm_error_set(error, DM_ERROR_INPUT, "%s:%.0f: %s", lines->path, lines->number, reason);
    return DM_LINE_MALFORMED;
}

/* Two commas or tabs in a row would hide a value and shift the rest, so they are refused. */
static const char *skip_separator(const char *text) {
    text += strspn(text, " ");
    text += *text == ',' || *text == '\t';
    return text + strspn(text, " ");
}

static dm_line_kind read_frame(dm_frame_lines *lines, const char *text, dm_error *error) {
    int first = 1 + 9 * lines->plate_count, count = 0;
    for (; *text; text = skip_separator(text)) {
        if (count == first + 3 * DM_MOST_LINE_POINTS)
            return refuse(lines, "the frame has over 4096 points; send fewer", error);
        text = dm_scan_number(text, &lines->values[count++]);
        if (!text || !strchr(SEPARATORS, *text))
            return refuse(lines, "a value is not a number; write nan for one that is missing",
                          error);
    }
    if (count < first + 3 * lines->names.count || (count - first) % 3 != 0 ||
        !isfinite(lines->values[0]))
        return refuse(lines,
                      "a frame is its time, nine values for each plate, and three for each name "
                      "and each further point",
                      error);
    lines->time = lines->values[0];
    lines->plates = (dm_applied *)(lines->values + 1);
    lines->points = (dm_vec3 *)(lines->values + first);
    lines->count = (count - first) / 3;
    lines->has_frames = true;
    return DM_LINE_FRAME;
}

/* Names may hold blanks where tabs or commas part them. */
static dm_status read_names(dm_frame_lines *lines, char *text, dm_arena *arena, dm_error *error) {
    const char *separators = strpbrk(text, "\t,") ? "\t," : " ";
    lines->names.count = 0;
    for (size_t length; *text; text += length + (text[length] != '\0')) {
        text += strspn(text, " ");
        length = strcspn(text, separators);
        int size = (int)length;
        while (size > 0 && text[size - 1] == ' ')
            size--;
        if (size == 0 || size > DM_LONGEST_NAME || lines->names.count == DM_MOST_LINE_POINTS)
            return DM_BAD_INPUT(error, "%s:%.0f: give at most %d names, each of 1 to %d bytes",
                                lines->path, lines->number, DM_MOST_LINE_POINTS, DM_LONGEST_NAME);
        DM_TRY(dm_names_add(&lines->names, arena, error, "%.*s", size, text));
    }
    return DM_OK;
}

static dm_status read_setting(dm_frame_lines *lines, char *text, dm_arena *arena, dm_error *error) {
    const double slowest = 1e-3, fastest = 1e5;
    char *rest = text + strcspn(text, SEPARATORS), *value = rest + (skip_separator(rest) - rest);
    double number = NAN;
    *rest = '\0';
    if (dm_text_equal_nocase(text, "names"))
        return read_names(lines, value, arena, error);
    bool is_number = dm_parse_number(value, &number);
    if (is_number && dm_text_equal_nocase(text, "rate") && number >= slowest && number <= fastest)
        lines->rate = number;
    else if (is_number && dm_text_equal_nocase(text, "plates") && number >= 0 &&
             number <= DM_MOST_FORCES && number == floor(number))
        lines->plate_count = (int)number;
    else
        return DM_BAD_INPUT(error,
                            "%s:%.0f: \"%.40s\" is not a setting with its value; before the frames "
                            "come only `names NAME...`, `plates COUNT` and `rate HZ`",
                            lines->path, lines->number, text);
    return DM_OK;
}

static dm_status read_line(dm_frame_lines *lines, size_t length, dm_line_kind *kind,
                           dm_arena *arena, dm_error *error) {
    if (length > DM_LONGEST_FRAME_LINE || memchr(lines->line, '\0', length)) {
        *kind = refuse(
            lines, "the line is over 256 kB long, or is not UTF-8 text; check what is sent", error);
        return DM_OK;
    }
    lines->line[length] = '\0';
    char *text = dm_text_trim(lines->line + (strncmp(lines->line, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0));
    if (!*text || *text == '#')
        return DM_OK;
    bool is_word =
        (*text | ' ') >= 'a' && (*text | ' ') <= 'z' && !dm_scan_number(text, &(double){0});
    if (is_word && !lines->has_frames)
        return read_setting(lines, text, arena, error);
    *kind = read_frame(lines, text, error);
    return DM_OK;
}

dm_status dm_frame_lines_take(dm_frame_lines *lines, const char **bytes, const char *end,
                              dm_line_kind *kind, dm_arena *arena, dm_error *error) {
    const char *stop = *bytes;
    *kind = DM_LINE_NONE;
    if (!lines->line) {
        DM_ALLOC(lines->line, DM_LONGEST_FRAME_LINE + 1, arena, error);
        DM_ALLOC(lines->values, 1 + 9 * DM_MOST_FORCES + 3 * DM_MOST_LINE_POINTS, arena, error);
    }
    while (stop < end && *stop != '\n' && *stop != '\r')
        stop++;
    size_t count = (size_t)(stop - *bytes), length = lines->length + count;
    if (length <= DM_LONGEST_FRAME_LINE)
        memcpy(lines->line + lines->length, *bytes, count);
    *bytes = stop + (stop < end);
    lines->length = stop < end ? 0 : length;
    if (stop == end)
        return DM_OK;
    bool is_second_half = lines->after_return && *stop == '\n' && length == 0;
    lines->after_return = *stop == '\r';
    lines->number += !is_second_half;
    return read_line(lines, length, kind, arena, error);
}

#include "cli/console.h"

#include <math.h>
#include <stdio.h>

#include "core/base/number.h"
#include "core/base/os.h"
#include "core/base/process.h"

static struct {
    bool quiet, bar_shown;
    char task[64];
    double started, done_at_start, drawn;
} console;

static void clear_bar(void) {
    if (console.bar_shown)
        fputs("\r\033[K", stderr);
    console.bar_shown = false;
}

void cli_put(const char *text, FILE *stream) {
    for (size_t length; *text; text += length + (text[length] != '\0')) {
        for (length = 0; (unsigned char)text[length] >= ' ' || text[length] == '\n';)
            length++;
        fprintf(stream, "%.*s%s", (int)length, text, text[length] ? " " : "");
    }
}

DM_PRINTF(1, 0) static void print_line(const char *format, va_list arguments) {
    clear_bar();
    char line[2 * DM_MESSAGE_CAPACITY + 4096];
    dm_vprint(line, sizeof line, format, arguments);
    cli_put(line, stderr);
    fputc('\n', stderr);
}

void cli_say(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    if (!console.quiet)
        print_line(format, arguments);
    va_end(arguments);
}

void cli_alert(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_line(format, arguments);
    va_end(arguments);
}

void cli_warn(const char *label, const json_t *messages, const char *file) {
    enum { MOST_SHOWN = 12 };
    size_t count = json_array_size(messages),
           shown = file && count > MOST_SHOWN ? MOST_SHOWN : count;
    for (size_t i = 0; i < shown; i++)
        cli_alert("densemark: %s: %s", label, json_string_value(json_array_get(messages, i)));
    if (shown < count)
        cli_alert("densemark: %zu more are in %s", count - shown, file);
}

static void advance(void *context, const char *task, double done, double total,
                    const char *detail) {
    enum { BAR_WIDTH = 20 };
    const double terminal_interval = 0.1, log_interval = 10;
    (void)context;
    double now = dm_seconds();
    if (!dm_text_equal(task, console.task) || done < console.done_at_start) {
        dm_print(console.task, sizeof console.task, "%s", task);
        console.started = console.drawn = now;
        console.done_at_start = done;
    }
    bool terminal = dm_errors_go_to_terminal();
    if (done >= total)
        clear_bar();
    if (console.quiet || done >= total || done <= console.done_at_start ||
        now - console.drawn < (terminal ? terminal_interval : log_interval))
        return;
    clear_bar();
    if (isinf(total)) {
        fprintf(stderr, "%.18s, %.0f s: %.50s", task, now - console.started, detail);
    } else {
        long left =
            lround((now - console.started) * (total - done) / (done - console.done_at_start));
        int filled = (int)(BAR_WIDTH * done / total);
        fprintf(stderr, "%.18s [%.*s%*s] %2.0f%% %ld:%02ld left  %.26s", task, filled,
                "####################", BAR_WIDTH - filled, "", floor(100 * done / total),
                left / 60, left % 60, detail);
    }
    fputs(terminal ? "" : "\n", stderr);
    console.bar_shown = terminal;
    console.drawn = now;
}

static void note(void *context, const char *line) {
    (void)context;
    if (dm_text_starts_nocase(line, "warning:"))
        cli_alert("densemark: %s", line);
    else
        cli_say("%s", line);
}

const dm_progress *cli_console(bool quiet) {
    static const dm_progress PROGRESS = {advance, note, NULL};
    console.quiet = quiet;
    return &PROGRESS;
}

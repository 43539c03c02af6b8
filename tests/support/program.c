/* Running the densemark program. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "tests/support/support.h"

outcome run_until(bool (*ready)(void), const char *words) {
    enum { KILLED = 128 };
    dm_names parts = names_of(words);
    const char **arguments = allocate((size_t)parts.count + 2, sizeof *arguments);
    const char *out = scratch_path(".out"), *err = scratch_path(".err"), *folder = scratch_path("");
    arguments[0] = PROGRAM;
    for (int i = 0; i < parts.count; i++)
        arguments[i + 1] = parts.items[i];
    fflush(NULL);
    pid_t child = fork();
    if (child == 0) {
        if (chdir(folder) == 0 && freopen(out, "w", stdout) && freopen(err, "w", stderr))
            execv(PROGRAM, (char **)arguments);
        _exit(KILLED);
    }
    int status = 0;
    while (waitpid(child, &status, ready ? WNOHANG : 0) == 0) {
        if (ready && ready())
            kill(child, SIGKILL);
        nanosleep(&(struct timespec){0, 2000000}, NULL);
    }
    return (outcome){WIFEXITED(status) ? WEXITSTATUS(status) : KILLED, read_bytes(out).bytes,
                     read_bytes(err).bytes};
}

DM_PRINTF(1, 0) static const char *format_words(const char *format, va_list arguments) {
    char words[4096];
    dm_vprint(words, sizeof words, format, arguments);
    return text("%s", words);
}

outcome run(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *words = format_words(format, arguments);
    va_end(arguments);
    return run_until(NULL, words);
}

json_t *run_json(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const char *words = format_words(format, arguments);
    va_end(arguments);
    outcome result = run("%s --json", words);
    if (result.status != 0)
        fail_at(__FILE__, __LINE__, "`%s` ended with %d: %s", words, result.status, result.err);
    json_t *summary;
    OK(dm_json_parse(result.out, words, &summary, arena, error));
    return summary;
}

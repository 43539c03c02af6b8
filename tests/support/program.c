/* Running the densemark program. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "tests/support/support.h"

static const char *input; /* of the next run; NULL for none */

static outcome run_under(const char *launcher, bool (*ready)(void), const char *words) {
    enum { KILLED = 128 };
    dm_names before = names_of(launcher), parts = names_of(words);
    const char **arguments =
        allocate((size_t)before.count + (size_t)parts.count + 2, sizeof *arguments);
    const char *out = scratch_path(".out"), *err = scratch_path(".err"), *folder = scratch_path("");
    for (int i = 0; i < before.count; i++)
        arguments[i] = before.items[i];
    arguments[before.count] = PROGRAM;
    for (int i = 0; i < parts.count; i++)
        arguments[before.count + 1 + i] = parts.items[i];
    fflush(NULL);
    pid_t child = fork();
    if (child == 0) {
        if (chdir(folder) == 0 && freopen(input ? input : "/dev/null", "r", stdin) &&
            freopen(out, "w", stdout) && freopen(err, "w", stderr))
            execvp(arguments[0], (char **)arguments);
        _exit(KILLED);
    }
    int status = 0;
    input = NULL;
    while (waitpid(child, &status, ready ? WNOHANG : 0) == 0) {
        if (ready && ready())
            kill(child, SIGKILL);
        nanosleep(&(struct timespec){0, 2000000}, NULL);
    }
    return (outcome){WIFEXITED(status) ? WEXITSTATUS(status) : KILLED, read_bytes(out).bytes,
                     read_bytes(err).bytes};
}

outcome run_until(bool (*ready)(void), const char *words) {
    return run_under("", ready, words);
}

outcome run_fed(const char *name, const char *words) {
    input = name;
    return run_under("", NULL, words);
}

/* AddressSanitizer reserves terabytes, so there its own cap serves, with room for its shadow. */
outcome run_capped(const char *words) {
#ifdef __SANITIZE_ADDRESS__
    const char *cap = "ASAN_OPTIONS=hard_rss_limit_mb=800 prlimit";
#else
    const char *cap = "prlimit --data=200000000";
#endif
    return run_under(text("env OPENBLAS_NUM_THREADS=1 %s --cpu=10", cap), NULL, words);
}

outcome run_on_full_disk(const char *words) {
    return run_under("prlimit --fsize=4000", NULL, words);
}

/* Open MPI keeps memory until its process ends. */
outcome run_ranks(int count, const char *words) {
    return run_under(text("env ASAN_OPTIONS=detect_leaks=0 mpirun --allow-run-as-root "
                          "--oversubscribe --timeout 300 "
                          "--mca btl self,vader --mca btl_vader_single_copy_mechanism none -n %d",
                          count),
                     NULL, words);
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

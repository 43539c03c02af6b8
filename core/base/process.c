#include "core/base/process.h"

#include <errno.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

#include "core/base/os.h"

/* Another thread may get the signal, so no wait is longer than this. */
enum { GLANCE_MS = 100 };

static atomic_bool interrupted;

void dm_survive_file_size_limit(void) {
    signal(SIGXFSZ, SIG_IGN);
}

static void note_interrupt(int number) {
    (void)number;
    interrupted = true;
}

void dm_catch_interrupts(void) {
    const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    struct sigaction action = {.sa_handler = note_interrupt, .sa_flags = SA_RESETHAND | SA_RESTART},
                     before;
    for (int i = 0; i < DM_COUNT(numbers); i++)
        if (sigaction(numbers[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            sigaction(numbers[i], &action, NULL);
    signal(SIGPIPE, SIG_IGN);
}

bool dm_is_interrupted(void) {
    return interrupted;
}

bool dm_errors_go_to_terminal(void) {
    return isatty(STDERR_FILENO);
}

bool dm_output_goes_to_terminal(void) {
    return isatty(STDOUT_FILENO);
}

ptrdiff_t dm_input_read(char *bytes, size_t size) {
    while (!interrupted) {
        int ready = poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, GLANCE_MS);
        ssize_t count = ready > 0 ? read(STDIN_FILENO, bytes, size) : -1;
        if (count >= 0 || (ready != 0 && errno != EINTR && errno != EAGAIN))
            return count;
    }
    return 0;
}

void dm_sleep_until(double time) {
    while (!interrupted && dm_seconds() < time) {
        double seconds = fmax(fmin(time - dm_seconds(), GLANCE_MS / 1000.0), 0);
        nanosleep(&(struct timespec){0, (long)(1e9 * seconds)}, NULL);
    }
}

#include "live/clock.h"

#include <math.h>

/* In seconds. A longer leap ahead is believed only if the next frame agrees. */
static const double LONGEST_LEAP = 10, SHORTEST_STEP = 1e-6, LATEST = 1e11;

dm_frame_clock dm_frame_clock_start(double rate) {
    return (dm_frame_clock){.time = -INFINITY,
                            .period = rate > 0 ? 1 / rate : NAN,
                            .is_stated = rate > 0,
                            .refused = NAN};
}

static double median_step(const dm_frame_clock *clock) {
    int count = (int)fmin(clock->frames, DM_REMEMBERED_STEPS);
    double median = 0;
    for (int i = 0; i < count; i++) {
        int shorter = 0;
        for (int j = 0; j < count; j++)
            shorter += clock->steps[j] < clock->steps[i];
        median = shorter <= (count - 1) / 2 ? fmax(median, clock->steps[i]) : median;
    }
    return median;
}

static void advance(dm_frame_clock *clock, double time) {
    double step = time - clock->time;
    if (clock->frames > 0) {
        clock->steps[(int)fmod(clock->frames - 1, DM_REMEMBERED_STEPS)] = step;
        clock->period = clock->is_stated ? clock->period : median_step(clock);
        clock->dropped += fmax(round(step / clock->period - 0.1) - 1, 0);
    }
    clock->time = time;
    clock->frames++;
    clock->refusals = 0;
}

bool dm_frame_clock_admit(dm_frame_clock *clock, double time) {
    enum { RESTARTED = 5 }; /* late frames in a row */
    if (!(fabs(time) < LATEST)) {
        clock->malformed++;
        return false;
    }
    double step = time + clock->shift - clock->time, after_refused = time - clock->refused;
    int refusals =
        after_refused > SHORTEST_STEP && after_refused < LONGEST_LEAP ? clock->refusals : 0;
    bool is_late = step < SHORTEST_STEP;
    if (is_late
            ? refusals < RESTARTED
            : step > LONGEST_LEAP && clock->frames > 0 && refusals == 0 && !clock->trusts_leaps) {
        *(is_late ? &clock->late : &clock->malformed) += 1;
        clock->refused = time;
        clock->refusals = refusals + 1;
        return false;
    }
    if (is_late) {
        clock->shift = clock->time + (refusals + 1) * after_refused - time;
        clock->dropped -= refusals;
        clock->resets++;
    }
    advance(clock, time + clock->shift);
    clock->dropped = fmax(clock->dropped, 0);
    return true;
}

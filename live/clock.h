/* The times of frames as they arrive, which may be out of order, missing or wild. */
#ifndef DM_LIVE_CLOCK_H
#define DM_LIVE_CLOCK_H

#include <stdbool.h>

enum { DM_REMEMBERED_STEPS = 9 };

typedef struct {
    double time;   /* of the last frame that was admitted; -INFINITY at first */
    double period; /* seconds: as stated, or the usual step of late; NaN before there is one */
    double frames, late, dropped, malformed, resets;

    bool is_stated, trusts_leaps;
    double steps[DM_REMEMBERED_STEPS];
    double shift, refused; /* what is added to the sender's times; the last that was not admitted */
    int refusals;          /* in a row, each a little after the one before */
} dm_frame_clock;

/* `rate` is in Hz, or zero if it is not known. */
dm_frame_clock dm_frame_clock_start(double rate);

/* False for a frame that must be skipped. If several in a row are late, the sender's clock has
 * started anew, and its times are shifted from then on so that they keep increasing. */
bool dm_frame_clock_admit(dm_frame_clock *clock, double time);

#endif

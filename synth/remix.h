/* New movements from a recorded one, so that a network cannot learn a small corpus by heart. */
#ifndef DM_SYNTH_REMIX_H
#define DM_SYNTH_REMIX_H

#include "core/base/random.h"
#include "datasets/corpus.h"

/* Changes a stretch of one of the subject's motions. Each joint gets another range and a slow sway.
 * Half the time the arms come from another moment, and half the time it runs backwards. */
void dm_remix(const dm_subject *subject, const dm_skeleton *skeleton, dm_random *random,
              dm_motion *motion);

#endif

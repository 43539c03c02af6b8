/* Recognising one take in two files, whatever their names, formats, axes and rates. */
#ifndef DM_DATASETS_CURATION_TWINS_H
#define DM_DATASETS_CURATION_TWINS_H

#include <stdint.h>

#include "core/skeleton/motion.h"
#include "fitting/observation.h"

enum {
    DM_SIGNATURE_SAMPLES = 24,
    DM_SIGNATURE_ANGLES = 6,
    DM_SIGNATURE_SPREAD = 9,
    DM_SIGNATURE_CHANNELS
};

/* At even steps through the take: the bends of the hips, knees and elbows in 0.05 degrees, and then
 * three measures of the pelvis's path in millimetres. Each one's mean is removed. Last comes the
 * measured markers' RMS distance from their middle in 0.05 mm, which no fit changes. */
typedef struct {
    int16_t values[DM_SIGNATURE_CHANNELS][DM_SIGNATURE_SAMPLES];
} dm_signature;

dm_status dm_signature_of(const dm_skeleton *builtin, const dm_motion *motion,
                          const dm_observation *observation, dm_signature *signature,
                          dm_error *error);

/* Takes that are `converted` are one subject's in two formats, and may differ more. A repetition is
 * never as like its fellows as a conversion is. */
bool dm_signatures_match(const dm_signature *a, const dm_signature *b, bool converted);

#endif

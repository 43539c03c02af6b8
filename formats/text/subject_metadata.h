/* Height and mass from OpenCap's sessionMetadata.yaml or AddBiomechanics's _subject.json. */
#ifndef DM_FORMATS_TEXT_SUBJECT_METADATA_H
#define DM_FORMATS_TEXT_SUBJECT_METADATA_H

#include "core/base/trial.h"

/* Fills what `person` lacks from the metadata that belongs to `path`, a recording or its folder:
 * the nearest in that folder and those above it that the two programs' layouts use. */
dm_status dm_subject_metadata_fill(const char *path, dm_person *person, dm_error *error);

#endif

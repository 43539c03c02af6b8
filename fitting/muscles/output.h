/* The files and the summary of a trial's muscle forces. */
#ifndef DM_FITTING_MUSCLES_OUTPUT_H
#define DM_FITTING_MUSCLES_OUTPUT_H

#include "fitting/muscles/trial.h"
#include "formats/text/json.h"

/* Writes activations.sto, forces.sto, lengths.sto, reactions.sto and, if they were kept,
 * moment_arms/COORDINATE.sto. */
dm_status dm_muscle_trial_write(const char *folder, const dm_muscle_trial *trial, dm_error *error);

/* Adds the peaks over the valid frames to `summary`, and warns of reserves that do muscles' work.
 */
dm_status dm_muscle_trial_summarise(const dm_muscle_trial *trial, json_t *summary,
                                    dm_names *warnings, dm_arena *arena, dm_error *error);

#endif

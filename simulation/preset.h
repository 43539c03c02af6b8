/* The settings of a simulation, from YAML; docs/simulation.md describes them. */
#ifndef DM_SIMULATION_PRESET_H
#define DM_SIMULATION_PRESET_H

#include "formats/text/json.h"

typedef enum { DM_WHOLE_MOTION, DM_DIPS, DM_RISES, DM_LANDINGS } dm_repetition_kind;

typedef struct {
    const char *name;
    dm_buffer text;
    double filter, mesh; /* Hz */
    dm_repetition_kind repetitions;
    double buffers[2]; /* seconds before and after */
    bool has_passive_forces;
    double activation, activation_rate, motor, tracking[3]; /* the cost's weights */
    const json_t *coordinates, *reserves, *periodic; /* by the start of a coordinate's name */
} dm_preset;

/* `name` is a built-in preset's, or a file. */
dm_status dm_preset_read(const char *name, dm_preset *preset, dm_arena *arena, dm_error *error);

/* The value for the longest key that `coordinate` starts with; else that of "other", or `absent`.
 */
double dm_preset_value(const json_t *table, const char *coordinate, double absent);
bool dm_preset_is_periodic(const dm_preset *preset, const char *coordinate);

/* Warns of the keys that none of the coordinates starts with. */
dm_status dm_preset_check_names(const dm_preset *preset, const dm_names *coordinates,
                                dm_names *warnings, dm_arena *arena, dm_error *error);

#endif

/* A simulation's files, summary and warnings. */
#ifndef DM_SIMULATION_OUTPUT_H
#define DM_SIMULATION_OUTPUT_H

#include "simulation/simulate.h"

#define DM_SIMULATION_SUMMARY "simulation.json"

/* Adds the names of the muscles, and then of the motors and reserves. */
dm_status dm_simulation_effort_names(const dm_simulation *simulation, dm_names *names,
                                     dm_arena *arena, dm_error *error);

dm_status dm_simulation_summarise(const dm_simulation *simulation, json_t **summary,
                                  dm_names *warnings, dm_arena *arena, dm_error *error);

/* All but the summary. If it has not converged, each table's title says so. */
dm_status dm_simulation_write(const char *folder, const dm_simulation *simulation, dm_error *error);

#endif

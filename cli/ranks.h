/* The other processes of an MPI launch. */
#ifndef DM_CLI_RANKS_H
#define DM_CLI_RANKS_H

#include "core/base/team.h"
#include "core/base/text.h"

/* Sets `*team` to the ranks that were given the same words in the same folder; NULL if there is no
 * other, or if DENSEMARK_MPI is 0. */
dm_status cli_ranks_join(const dm_names *words, const dm_team **team, dm_error *error);

/* With a `status` above zero it ends the whole launch, since the others may be waiting. */
void cli_ranks_leave(int status);

#endif

/* Processes that run one command together, as under mpirun. They see the same files. Every member
 * must make the same calls here, in the same order; if one fails, its program ends them all. */
#ifndef DM_CORE_BASE_TEAM_H
#define DM_CORE_BASE_TEAM_H

#include <stdbool.h>
#include <stddef.h>

/* A NULL team is one process alone. */
typedef struct {
    int rank, size;
    void (*sum_floats)(float *values, size_t count);
    void (*sum_doubles)(double *values, size_t count);
    void (*share)(void *bytes, size_t size); /* gives all the leader's */
} dm_team;

static inline int dm_team_rank(const dm_team *team) {
    return team ? team->rank : 0;
}

static inline int dm_team_size(const dm_team *team) {
    return team ? team->size : 1;
}

/* The leader writes what is not divided. */
static inline bool dm_team_leads(const dm_team *team) {
    return dm_team_rank(team) == 0;
}

/* True if job number `index` falls to this member. */
static inline bool dm_team_takes(const dm_team *team, long index) {
    return index % dm_team_size(team) == dm_team_rank(team);
}

/* It returns once all members have called it. */
static inline double dm_team_sum(const dm_team *team, double value) {
    if (team)
        team->sum_doubles(&value, 1);
    return value;
}

static inline void dm_team_wait(const dm_team *team) {
    dm_team_sum(team, 0);
}

static inline void dm_team_share(const dm_team *team, void *bytes, size_t size) {
    if (team)
        team->share(bytes, size);
}

#endif

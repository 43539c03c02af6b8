/* What lies behind the public handles. Each begins with an arena, which holds the handle too. */
#ifndef DM_API_HANDLES_H
#define DM_API_HANDLES_H

#include "core/base/forces.h"
#include "core/base/table.h"
#include "core/base/trial.h"
#include "core/skeleton/skeleton.h"
#include "densemark/densemark.h"
#include "infer/enhancer.h"

struct dm_points {
    dm_arena arena;
    dm_trial trial;
};

struct dm_series {
    dm_arena arena;
    dm_table table;
};

struct dm_marker_enhancer {
    dm_arena arena;
    dm_enhancer enhancer;
};

struct dm_model {
    dm_arena arena;
    dm_skeleton skeleton;
    dm_buffer document; /* its file's bytes */
    dm_names warnings;
};

static inline void dm_handle_free(const void *handle) {
    dm_arena arena = handle ? *(const dm_arena *)handle : (dm_arena){NULL};
    dm_arena_free(&arena);
}

static inline const char *dm_name_at(const dm_names *names, int index) {
    return index >= 0 && index < names->count ? names->items[index] : NULL;
}

/* Hides each point that has a coordinate which is not finite. */
void dm_positions_set(dm_trial *trial, const double *positions);

/* New handles, with memory of their own. */
dm_status dm_points_copy(const dm_trial *trial, const dm_names *warnings, dm_points **points,
                         dm_error *error);
dm_status dm_series_copy(const dm_table *table, const dm_names *warnings, dm_series **series,
                         dm_error *error);

/* Fails unless they are finite and increase; `function` begins the message. */
dm_status dm_times_check(const char *function, const double *times, int count, dm_error *error);

#endif

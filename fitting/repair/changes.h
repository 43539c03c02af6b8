/* The record of what was done to a trial's samples. */
#ifndef DM_FITTING_REPAIR_CHANGES_H
#define DM_FITTING_REPAIR_CHANGES_H

#include "core/base/trial.h"
#include "formats/text/json.h"

typedef enum { DM_RELABELLED, DM_CUT, DM_FILLED, DM_LEFT_EMPTY } dm_change_kind;

typedef struct {
    dm_change_kind kind;
    int column;     /* in the trial */
    int first, end; /* frames */
    const char
        *detail;     /* the label that the samples had, or the method that filled them; or NULL */
    double distance; /* metres: from the model if cut, and the expected error of a fill; or NaN */
} dm_change;

typedef struct {
    dm_change *items;
    int count;
} dm_changes;

dm_status dm_changes_add(dm_changes *changes, dm_change change, dm_arena *arena, dm_error *error);
int dm_changes_count(const dm_changes *changes, dm_change_kind kind);

/* A new JSON array, or NULL if memory runs out. */
json_t *dm_changes_to_json(const dm_changes *changes, const dm_trial *trial);

#endif

/* The labels of some trials, to be looked up however a laboratory spelt them. */
#ifndef DM_FITTING_LABEL_INDEX_H
#define DM_FITTING_LABEL_INDEX_H

#include "core/base/trial.h"

typedef struct {
    dm_names labels; /* all different, without a subject's "NAME:" */
    dm_names keys;   /* their small letters and digits, without a "NAME_" that most have */
} dm_label_index;

dm_status dm_label_index_create(dm_label_index *index, const dm_trial *trials, int count,
                                dm_arena *arena, dm_error *error);

/* The label that is `name` but for letter case, or else but for marks and the prefix; or NULL. A *
 * in the name stands for R or Right, or with `left` for L or Left. */
const char *dm_label_index_find(const dm_label_index *index, const char *name, bool left);

#endif

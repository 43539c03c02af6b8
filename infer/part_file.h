/* One part's entry in an enhancer's header, and its arrays. */
#ifndef DM_INFER_PART_FILE_H
#define DM_INFER_PART_FILE_H

#include "infer/enhancer.h"

json_t *dm_part_describe(const dm_part *part);
dm_status dm_part_write(dm_h5 *file, const dm_part *part, dm_error *error);
dm_status dm_part_read(dm_h5 *file, const json_t *entry, dm_part *part, dm_arena *arena,
                       dm_error *error);

#endif

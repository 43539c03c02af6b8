/* An evaluation's summary as text, and as CSV with one figure in each row. */
#ifndef DM_TRAIN_EVALUATION_TABLES_H
#define DM_TRAIN_EVALUATION_TABLES_H

#include "formats/text/json.h"

void dm_evaluation_text(const json_t *summary, dm_buffer *out);
void dm_evaluation_csv(const json_t *summary, dm_buffer *out);

#endif

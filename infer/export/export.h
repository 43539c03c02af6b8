/* An enhancer in other programs' formats. docs/formats.md describes them. */
#ifndef DM_INFER_EXPORT_EXPORT_H
#define DM_INFER_EXPORT_EXPORT_H

#include "infer/enhancer.h"

/* One graph from keypoints to markers. */
dm_status dm_export_onnx(const dm_enhancer *enhancer, const char *path, json_t **summary,
                         dm_arena *arena, dm_error *error);

/* The folders v0.3_lower and v0.3_upper, as Pose2Sim has them and, for a plain LSTM or linear
 * enhancer, as OpenCap has. It must have the paper's features and two networks. */
dm_status dm_export_opencap(const dm_enhancer *enhancer, const char *folder, json_t **summary,
                            dm_arena *arena, dm_error *error);

#endif

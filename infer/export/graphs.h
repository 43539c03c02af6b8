/* The steps of `enhance` as ONNX nodes. Each turns the value called x into a new one of that name.
 */
#ifndef DM_INFER_EXPORT_GRAPHS_H
#define DM_INFER_EXPORT_GRAPHS_H

#include "formats/storage/onnx.h"
#include "infer/binding.h"

/* [frames][...] to [windows][steps][...], as windows.h cuts them; and back from
 * [windows][steps][outputs]. In between, `length` and `steps` are the steps' number and list. */
void dm_graph_cut(dm_onnx *graph, const dm_part *part, int window);
void dm_graph_join(dm_onnx *graph, const dm_part *part);

/* Standardised features to outputs. */
dm_status dm_graph_network(dm_onnx *graph, const dm_network *network, int window, dm_error *error);

/* The part's keypoints, as [windows][steps][keypoints][3], to its features but the last two; and
 * its outputs to markers. Both use `height`. */
dm_status dm_graph_body_features(dm_onnx *graph, const dm_body_features *features, int window,
                                 dm_error *error);
void dm_graph_body_markers(dm_onnx *graph, const dm_body_features *features);

#endif

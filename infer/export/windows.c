#include "core/base/number.h"
#include "infer/export/graphs.h"

void dm_graph_cut(dm_onnx *graph, const dm_part *part, int window) {
    int two_hops = dm_max(part->body ? window : window / 2 * 2, 2),
        lead = part->body ? 0 : window / 4;
    dm_onnx_nodes(graph, "frames = Shape x; frames = Gather frames 0; last = Sub frames 1");
    if (window == 0 || (!part->body && part->network.shape.layers == 0))
        dm_onnx_nodes(graph, "length = Identity frames; latest = Identity 0; spare = Identity 0");
    else if (part->body && dm_network_is_causal(&part->network.shape))
        dm_onnx_nodes(graph, "length = Identity %d; latest = Identity last; spare = Mul last 2",
                      window);
    else
        dm_onnx_nodes(graph,
                      "padded = Add frames %d; length = Min padded %d; latest = Sub frames length;"
                      "spare = Sub padded length; spare = Mul spare 2; spare = Add spare %d",
                      lead, window, two_hops - 1);
    dm_onnx_nodes(
        graph,
        "count = Div spare %d; count = Add count 1; windows = Range 0 count 1;"
        "firsts = Mul windows %d; firsts = Add firsts 1; firsts = Div firsts 2; firsts = Sub "
        "firsts %d;"
        "firsts = Min firsts latest; firsts = Unsqueeze firsts [1]; steps = Range 0 length 1;"
        "times = Add firsts steps; sources = Abs times; sources = Min sources last; x = Gather x "
        "sources",
        two_hops, two_hops, part->network.shape.layers > 0 ? lead : 0);
}

void dm_graph_join(dm_onnx *graph, const dm_part *part) {
    int outputs = part->network.shape.outputs;
    dm_onnx_nodes(graph,
                  part->body && dm_network_is_causal(&part->network.shape)
                      ? "awake = Cast ever to=1; awake = ReduceMax awake axes=[2,3] keepdims=0"
                      : "awake = Identity 1.0");
    dm_onnx_nodes(
        graph,
        "rise = Add steps 1; rise = Cast rise to=1; fall = Sub length steps; fall = Cast fall to=1;"
        "even = Mul rise fall; share = Mul even %s; real = Equal times sources; real = Cast real "
        "to=1;"
        "share = Mul share real; share = Mul share awake; share = Unsqueeze share [2]; x = Mul x "
        "share; x = Concat x share "
        "axis=2;"
        "x = Reshape x [-1,%d]; size = Shape x; rows = Reshape sources [-1,1]; rows = Expand rows "
        "size;"
        "size = Unsqueeze frames [0]; size = Concat size [%d] axis=0; sums = Expand 0.0 size;"
        "sums = ScatterElements sums rows x reduction=add; x, share = Split sums [%d,1] axis=1; x "
        "= Div x share",
        dm_network_is_causal(&part->network.shape) ? "rise" : "even", outputs + 1, outputs + 1,
        outputs);
}

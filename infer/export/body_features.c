/* It follows infer/body_features.c step by step. */
#include "infer/export/graphs.h"

/* These work along the last axis. */
static void add_cross(dm_onnx *graph, const char *result, const char *a, const char *b) {
    dm_onnx_nodes(graph,
                  "a1 = Gather %s [1,2,0] axis=-1; a2 = Gather %s [2,0,1] axis=-1; b1 = Gather %s "
                  "[1,2,0] axis=-1;"
                  "b2 = Gather %s [2,0,1] axis=-1; a1 = Mul a1 b2; a2 = Mul a2 b1; %s = Sub a1 a2",
                  a, a, b, b, result);
}

static void add_direction(dm_onnx *graph, const char *name, double shortest) {
    dm_onnx_nodes(graph,
                  "size = ReduceSumSquare %s axes=[-1]; size = Add size %.9e; size = Sqrt size; %s "
                  "= Div %s size",
                  name, shortest * shortest, name, name);
}

/* Leaves `seen` as ones and zeros, and x as zeros where it is not, about each window's `origin`. */
static void add_screening(dm_onnx *graph, const dm_body_features *f) {
    dm_onnx_floats(graph, "limits", (dm_shape){2, {(size_t)f->bone_count, 1}}, f->limits);
    dm_onnx_nodes(
        graph,
        "head = Gather x heads axis=2; tail = Gather x tails axis=2; bone = Sub tail head;"
        "bone = ReduceL2 bone axes=[3]; limits = Mul limits height; far = Greater bone limits; far "
        "= Cast far to=1;"
        "points = Range 0 %d 1; points = Unsqueeze points [1]; ends = Equal points tails; ends = "
        "Cast ends to=1;"
        "far = MatMul ends far; far = Min far 1.0; near = Sub 1.0 far;"
        "gap = Gather x [0] axis=3; gap = IsNaN gap; x = Where gap 0.0 x; seen = Not gap; seen = "
        "Cast seen to=1;"
        "first = Reshape seen [0,-1,1]; first = ArgMax first axis=1; first = Tile first [1,1,3];"
        "all = Reshape x [0,-1,3]; origin = GatherElements all first axis=1; origin = Unsqueeze "
        "origin [1];"
        "seen = Mul seen near; x = Sub x origin; x = Mul x seen",
        f->keypoint_count);
}

/* The frames `before` and `after` each sample that have its keypoint, if it has `ever` been seen.
 */
static void add_gap_ends(dm_onnx *graph, const dm_body_features *f, int window) {
    dm_onnx_nodes(graph,
                  "t = Cast steps to=1; t = Reshape t [-1,1,1]; end = Cast length to=1;"
                  "rank = Add t 1.0; rank = Mul rank seen; rank = Transpose rank perm=[0,2,1,3];"
                  "rank = MaxPool rank kernel_shape=[%d,1] pads=[%d,0,0,0]; rank = Transpose rank "
                  "perm=[0,2,1,3];"
                  "earlier = Greater rank 0.5; before = Sub rank 1.0;"
                  "rank = Sub end t; rank = Mul rank seen; rank = Transpose rank perm=[0,2,1,3];"
                  "rank = MaxPool rank kernel_shape=[%d,1] pads=[0,0,%d,0]; rank = Transpose rank "
                  "perm=[0,2,1,3];"
                  "later = Greater rank 0.5; after = Sub end rank; ever = Or earlier later;"
                  "after = Where later after before; before = Where earlier before after;"
                  "before = Max before 0.0; after = Max after 0.0;"
                  "since = Sub t before; until = Sub after t; age = Abs since; until = Abs until; "
                  "age = Min age until;"
                  "half = Add age %.1f; age = Div age half; staleness = Where ever age 1.0",
                  window, window - 1, f->future ? window : 1, f->future ? window - 1 : 0,
                  DM_HALF_STALE);
}

/* The fourth axis is the neighbour. */
static void add_filling(dm_onnx *graph, const dm_body_features *f) {
    size_t count = (size_t)f->keypoint_count;
    dm_onnx_floats(graph, "closeness", (dm_shape){2, {count, count}}, f->closeness);
    dm_onnx_nodes(
        graph,
        "span = Sub after before; open = Min span 1.0; span = Max span 1.0; share = Div since span;"
        "share = Mul share open; share = Unsqueeze share [4]; both = Concat x seen axis=3;"
        "both = Reshape both [-1,%zu,4]; base = Mul windows length; base = Reshape base [-1,1,1]",
        count);
    for (int later = 0; later < 2; later++)
        dm_onnx_nodes(
            graph,
            "row = Squeeze %s [3]; row = Cast row to=7; row = Add row base; row = Gather both row;"
            "x%d, seen%d = Split row [3,1] axis=4",
            later ? "after" : "before", later, later);
    dm_onnx_nodes(
        graph,
        "straight = Sub x1 x0; straight = Mul straight share; straight = Add straight x0;"
        "now = Unsqueeze x [2]; aside = Sub now straight; weight = Unsqueeze seen [2]; weight = "
        "Mul weight seen0;"
        "weight = Mul weight seen1; close = Unsqueeze closeness [2]; weight = Mul weight close;"
        "aside = Mul aside weight; aside = ReduceSum aside [3] keepdims=0; weight = ReduceSum "
        "weight [3] keepdims=0;"
        "weight = Add weight 1.0e-3; aside = Div aside weight;"
        "others = Transpose points; own = Equal points others; own = Cast own to=1; own = "
        "Unsqueeze own [2];"
        "line = Mul straight own; line = ReduceSum line [3] keepdims=0; x = Add line aside;"
        "known = Cast ever to=1; among = Mul x known; among = MatMul closeness among; known = "
        "MatMul closeness known;"
        "known = Add known 1.0e-12; among = Div among known; x = Where ever x among");
}

/* What each smoothing changes, as `fine` and `coarse`. */
static void add_smoothing(dm_onnx *graph, const dm_body_features *f) {
    dm_onnx_floats(graph, "taps", (dm_shape){2, {2, (size_t)f->past + 1 + (size_t)f->future}},
                   f->taps);
    dm_onnx_nodes(graph,
                  "at = Range %d %d 1; at = Unsqueeze at [1]; here = Reshape steps [-1,1,1]; at = "
                  "Add at here;"
                  "final = Sub length 1; pivot = Clip at 0 final; image = Add pivot pivot; image = "
                  "Sub image %s;"
                  "image = Clip image 0 final; pivot = Equal pivot steps; pivot = Cast pivot to=1; "
                  "pivot = Mul pivot 2.0;"
                  "image = Equal image steps; image = Cast image to=1; here = Equal here steps; "
                  "here = Cast here to=1;"
                  "mix = Sub pivot image; mix = Sub mix here; mix = MatMul taps mix; size = Shape "
                  "x; flat = Reshape x [0,0,-1]",
                  -f->past, f->future + 1, f->future ? "at" : "pivot");
    for (int i = 0; i < 2; i++)
        dm_onnx_nodes(graph, "y = Gather mix %d axis=1; y = MatMul y flat; %s = Reshape y size", i,
                      i ? "coarse" : "fine");
}

static void add_axes(dm_onnx *graph) {
    dm_onnx_floats(graph, "signs", (dm_shape){2, {2, DM_TRUNK_POINTS}},
                   (const float[]){1, -1, 1, -1, -1, -1, 1, 1});
    dm_onnx_nodes(graph, "smooth = Add x fine; trunk = Gather smooth [0,1,2,3] axis=2; trunk = "
                         "MatMul signs trunk; right, up = Split trunk axis=2");
    add_direction(graph, "up", 1e-6);
    add_cross(graph, "forwards", "up", "right");
    add_direction(graph, "forwards", 1e-6);
    add_cross(graph, "right", "forwards", "up");
    dm_onnx_nodes(graph,
                  "axes = Concat forwards up right axis=2; turn = Transpose axes perm=[0,1,3,2]");
}

dm_status dm_graph_body_features(dm_onnx *graph, const dm_body_features *features, int window,
                                 dm_error *error) {
    const dm_body_features *f = features;
    dm_onnx_indices(graph, "heads", f->bone_count, 2, f->bones);
    dm_onnx_indices(graph, "tails", f->bone_count, 2, f->bones + 1);
    dm_onnx_indices(graph, "ones", f->plane_count, 2, f->planes);
    dm_onnx_indices(graph, "twos", f->plane_count, 2, f->planes + 1);
    dm_onnx_indices(graph, "movers", f->mover_count, 1, f->movers);
    add_screening(graph, f);
    add_gap_ends(graph, f, window);
    add_filling(graph, f);
    add_smoothing(graph, f);
    add_axes(graph);
    dm_onnx_nodes(graph, "head = Gather smooth heads axis=2; tail = Gather smooth tails axis=2; "
                         "bone = Sub tail head;"
                         "bone = Div bone height; lengths = ReduceL2 bone axes=[3]; ");
    add_direction(graph, "bone", DM_SHORTEST_BONE);
    dm_onnx_nodes(graph, "one = Gather bone ones axis=2; two = Gather bone twos axis=2");
    add_cross(graph, "normal", "one", "two");
    dm_onnx_nodes(
        graph,
        "middle = Sub fine coarse; detail = Neg fine; detail = Concat detail middle axis=2; detail "
        "= Div detail height;"
        "mover = Gather smooth movers axis=2; previous = Sub steps 1; previous = Max previous 0;"
        "previous = Gather mover previous axis=1; mover = Sub mover previous; mover = Div mover "
        "height;"
        "x = Concat detail bone normal mover axis=2; x = MatMul x turn; gravity = Gather turn [1] "
        "axis=2;"
        "x = Concat x gravity axis=2; x = Reshape x [0,0,-1,1]; x = Concat x lengths staleness "
        "axis=2; x = Squeeze x [3]");
    return graph->failed ? DM_NO_MEMORY(error) : DM_OK;
}

void dm_graph_body_markers(dm_onnx *graph, const dm_body_features *features) {
    dm_onnx_indices(graph, "ones", features->marker_count, 2, features->anchors);
    dm_onnx_indices(graph, "twos", features->marker_count, 2, features->anchors + 1);
    dm_onnx_nodes(graph,
                  "x = Reshape x [0,0,-1,3]; x = MatMul x axes; x = Mul x height; x = Mul x %.9e;"
                  "one = Gather smooth ones axis=2; two = Gather smooth twos axis=2; one = Add one "
                  "two; one = Mul one 0.5;"
                  "x = Add x one; size = Shape x; x = Reshape x [0,0,-1]",
                  DM_BODY_OUTPUT_UNIT);
    dm_damper damper = dm_body_damper(features);
    dm_onnx_floats(graph, "taps", (dm_shape){1, {(size_t)damper.count}}, damper.taps);
    dm_onnx_nodes(
        graph,
        "here = Unsqueeze steps [1]; at = Range %d %d 1; at = Add here at; kept = Clip at 0 final;"
        "inside = Equal at kept; inside = Cast inside to=1; inside = ReduceMin inside axes=[1];"
        "y = Gather x kept axis=1; y = MatMul taps y; y = Sub y x; y = Mul y inside; x = Add x y;"
        "x = Reshape x size; x = Add x origin",
        -DM_DAMPER_PAST, damper.count - DM_DAMPER_PAST);
}

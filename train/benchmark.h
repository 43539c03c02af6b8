/* The speed of each stage on this machine. */
#ifndef DM_TRAIN_BENCHMARK_H
#define DM_TRAIN_BENCHMARK_H

#include "core/base/progress.h"
#include "core/nn/kernels.h"
#include "formats/text/json.h"

typedef struct {
    const char *shards;       /* to train from; NULL runs every stage on synthetic data instead */
    double seconds;           /* that training is timed for, at least */
    const char *architecture; /* to train; NULL for "lstm" and, without shards, "transformer" */
    const char *kernels, *precision; /* NULL for the fastest, and for each that is not emulated */
    const char *enhancer;            /* time only inference, with this */
    const dm_progress *progress;
} dm_benchmark_options;

/* The training step is the whole one: reading and decompressing shards, features, both passes, and
 * Adam, for the paper's body network at batch 64. */
dm_status dm_benchmark(const dm_benchmark_options *options, json_t **summary, dm_arena *arena,
                       dm_error *error);

#endif

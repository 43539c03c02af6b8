/* Running the parts of an enhancer over many sequences. */
#ifndef DM_INFER_RUNNER_H
#define DM_INFER_RUNNER_H

#include "core/nn/pass.h"
#include "infer/binding.h"

/* One part's work. */
typedef struct {
    const dm_binding *binding;
    const dm_packed_network *packed;
    const dm_sequence *sequences;
    int count;
} dm_job;

/* Predicts all sequences of jobs[count], in batches on all threads. The network's state starts at
 * zero for each. A causal network's memory does not grow with their frames. */
dm_status dm_run_jobs(const dm_job *jobs, int count, dm_error *error);

#endif

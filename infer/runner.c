#include "infer/runner.h"

#include <omp.h>
#include <stdlib.h>

#include "core/base/number.h"

/* Sequences of one job that run side by side, the longest first. */
typedef struct {
    const dm_job *job;
    const dm_sequence *sequences;
    int count;
} batch;

static dm_stretch_of stretch_of(const dm_sequence *whole, int first, int steps) {
    return (dm_stretch_of){whole, first, dm_min(steps, whole->frames - first)};
}

/* A sequence that has ended runs on, from whatever inputs it last had, and is not read. */
static void run_batch(const batch *b, dm_pass *pass) {
    const dm_binding *binding = b->job->binding;
    size_t inputs = (size_t)binding->part->network.shape.inputs,
           outputs = (size_t)binding->part->network.shape.outputs;
    for (int first = 0; first < b->sequences->frames; first += pass->most_steps) {
        int steps = dm_min(pass->most_steps, b->sequences->frames - first);
        dm_row_order order = dm_pass_order(pass, steps, b->count);
        for (int s = 0; s < b->count && first < b->sequences[s].frames; s++)
            dm_binding_features(binding, stretch_of(&b->sequences[s], first, steps),
                                (dm_strided){pass->inputs + s * order.per_sequence * inputs,
                                             order.per_step * inputs});
        dm_pass_forward(pass, steps, b->count, first > 0);
        for (int s = 0; s < b->count && first < b->sequences[s].frames; s++)
            dm_binding_place(binding, stretch_of(&b->sequences[s], first, steps),
                             (dm_strided){pass->outputs + s * order.per_sequence * outputs,
                                          order.per_step * outputs});
    }
}

/* The pass is made anew only when the one at hand does not serve. */
static dm_status fit_pass(const batch *b, dm_pass *pass, dm_arena *arena, dm_error *error) {
    enum { ROWS_AT_A_TIME = 768, MOST_STEPS = 128 }; /* so one sequence needs one large page */
    const dm_packed_network *packed = b->job->packed;
    int steps = b->sequences->frames;
    if (dm_network_is_causal(&packed->network->shape))
        steps = dm_min(steps, dm_min(ROWS_AT_A_TIME / b->count, MOST_STEPS));
    if (pass->packed == packed && pass->most_steps >= steps && pass->most_sequences >= b->count)
        return DM_OK;
    dm_arena_free(arena);
    if (dm_pass_create(pass, packed, steps, b->count, arena, error) == DM_OK)
        return DM_OK;
    pass->packed = NULL;
    return error->status;
}

static int compare_lengths(const void *a, const void *b) {
    return ((const dm_sequence *)b)->frames - ((const dm_sequence *)a)->frames;
}

/* Batches are kept small enough that each of `threads` gets one. Only a causal network can take
 * unequal lengths together. */
static dm_status add_batches(const dm_job *job, int threads, batch **batches, int *count,
                             dm_arena *arena, dm_error *error) {
    dm_sequence *sorted;
    DM_ALLOC(sorted, job->count, arena, error);
    for (int i = 0; i < job->count; i++)
        sorted[i] = job->sequences[i];
    qsort(sorted, (size_t)job->count, sizeof *sorted, compare_lengths);
    for (int first = 0, end; first < job->count && sorted[first].frames > 0; first = end) {
        int frames = sorted[first].frames,
            least = dm_network_is_causal(&job->packed->network->shape) ? (frames + 1) / 2 : frames,
            most = dm_min(dm_pass_best_sequences(job->packed, frames),
                          (job->count + threads - 1) / threads);
        end = first + 1;
        while (end < job->count && end - first < most && sorted[end].frames >= least)
            end++;
        DM_GROW(*batches, *count + 1, arena, error);
        (*batches)[(*count)++] = (batch){job, sorted + first, end - first};
    }
    return DM_OK;
}

dm_status dm_run_jobs(const dm_job *jobs, int count, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_loop_error failure = {0};
    batch *batches = NULL;
    int threads = omp_in_parallel() ? 1 : omp_get_max_threads(), batch_count = 0;
    for (int j = 0; j < count; j++)
        DM_TRY(add_batches(&jobs[j], (threads + count - 1) / count, &batches, &batch_count,
                           &scratch, error));
#pragma omp parallel num_threads(dm_max(dm_min(threads, batch_count), 1))
    {
        DM_SCRATCH(own);
        dm_pass pass = {0};
#pragma omp for schedule(dynamic) nowait
        for (int b = 0; b < batch_count; b++) {
            dm_error fault;
            if (fit_pass(&batches[b], &pass, &own, &fault) == DM_OK)
                run_batch(&batches[b], &pass);
            else
                dm_loop_error_keep(&failure, b, &fault);
        }
    }
    return dm_loop_error_finish(&failure, error);
}

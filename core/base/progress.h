/* How long computations tell their caller where they are. */
#ifndef DM_CORE_BASE_PROGRESS_H
#define DM_CORE_BASE_PROGRESS_H

/* Either function may be NULL. They are called from one thread at a time. A `total` that is not
 * known is infinite. */
typedef struct {
    void (*advance)(void *context, const char *task, double done, double total, const char *detail);
    void (*note)(void *context, const char *line);
    void *context;
} dm_progress;

static inline void dm_progress_advance(const dm_progress *progress, const char *task, double done,
                                       double total, const char *detail) {
    if (progress && progress->advance)
        progress->advance(progress->context, task, done, total, detail);
}

static inline void dm_progress_note(const dm_progress *progress, const char *line) {
    if (progress && progress->note)
        progress->note(progress->context, line);
}

#endif

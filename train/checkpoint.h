/* All that a training needs to go on exactly as if it had never stopped. */
#ifndef DM_TRAIN_CHECKPOINT_H
#define DM_TRAIN_CHECKPOINT_H

#include "core/base/path.h"
#include "infer/enhancer.h"
#include "train/settings.h"

/* Where the training of the enhancer's last part stands. */
typedef struct {
    int epoch, pool, window; /* the next to be used */
    int stale_epochs;        /* since the validation loss last fell */
    long steps, windows;     /* the second within this epoch */
    double loss_sum;         /* over those windows */
    double best_loss;        /* infinite before the first validation */
    double seconds;
} dm_position;

typedef struct {
    dm_enhancer enhancer; /* the finished parts, and the best so far of the one in training */
    dm_position position;
    json_t *log;                      /* one object for each finished epoch */
    float *weights, *mean, *variance; /* of the part in training, and Adam's moments */
    float *averaged;                  /* the running mean of the weights; or NULL */
} dm_checkpoint;

dm_path dm_checkpoint_path(const char *enhancer);

dm_status dm_checkpoint_write(const char *path, const dm_checkpoint *checkpoint, dm_error *error);
dm_status dm_checkpoint_read(const char *path, dm_checkpoint *checkpoint, dm_arena *arena,
                             dm_error *error);

/* The settings of the run that wrote it. */
dm_status dm_checkpoint_settings(const char *path, dm_train_settings *settings, dm_arena *arena,
                                 dm_error *error);

#endif

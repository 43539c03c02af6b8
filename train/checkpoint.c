#include "train/checkpoint.h"

static const char FORMAT[] = "densemark-checkpoint";
enum { VERSION = 2, POSITION_VALUES = 9 };

static const char *const ARRAYS[] = {"training/weights", "training/mean", "training/variance",
                                     "training/averaged"};

dm_path dm_checkpoint_path(const char *enhancer) {
    return dm_path_suffixed(enhancer, ".checkpoint");
}

static dm_shape state_shape(const dm_enhancer *enhancer) {
    return (dm_shape){1, {enhancer->parts[enhancer->part_count - 1].network.parameter_count}};
}

dm_status dm_checkpoint_write(const char *path, const dm_checkpoint *checkpoint, dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_position *p = &checkpoint->position;
    /* An array, since JSON would round the doubles. */
    const double position[POSITION_VALUES] = {p->epoch,        p->pool,          p->window,
                                              p->stale_epochs, (double)p->steps, (double)p->windows,
                                              p->loss_sum,     p->best_loss,     p->seconds};
    const float *arrays[] = {checkpoint->weights, checkpoint->mean, checkpoint->variance,
                             checkpoint->averaged};
    dm_h5 *file;
    json_t *enhancer, *header;
    DM_TRY(dm_h5_create(path, &file, &scratch, error));
    DM_TRY(dm_enhancer_describe(&checkpoint->enhancer, &enhancer, &scratch, error));
    DM_TRY(dm_json_keep(json_pack("{ss si sO sO}", "format", FORMAT, "version", VERSION, "enhancer",
                                  enhancer, "log", checkpoint->log),
                        &header, &scratch, error));
    DM_TRY(dm_h5_write_header(file, header, error));
    DM_TRY(dm_enhancer_write_arrays(file, &checkpoint->enhancer, error));
    DM_TRY(dm_h5_write(file, "training/position", DM_H5_DOUBLE, (dm_shape){1, {POSITION_VALUES}},
                       position, error));
    for (int i = 0; i < DM_COUNT(ARRAYS) && arrays[i]; i++)
        DM_TRY(dm_h5_write(file, ARRAYS[i], DM_H5_FLOAT, state_shape(&checkpoint->enhancer),
                           arrays[i], error));
    return dm_h5_save(file, error);
}

static dm_status read_position(dm_h5 *file, dm_position *position, dm_error *error) {
    double v[POSITION_VALUES];
    DM_TRY(dm_h5_read(file, "training/position", DM_H5_DOUBLE, (dm_shape){1, {POSITION_VALUES}}, v,
                      error));
    for (int i = 0; i < 6; i++)
        if (!(v[i] >= 0 && v[i] < (i < 4 ? 2e9 : 1e18)))
            return DM_BAD_INPUT(error, "%s: its position is damaged; remove it and train again",
                                file->path);
    *position = (dm_position){(int)v[0],  (int)v[1], (int)v[2], (int)v[3], (long)v[4],
                              (long)v[5], v[6],      v[7],      v[8]};
    return DM_OK;
}

dm_status dm_checkpoint_read(const char *path, dm_checkpoint *checkpoint, dm_arena *arena,
                             dm_error *error) {
    DM_SCRATCH(scratch);
    float **arrays[] = {&checkpoint->weights, &checkpoint->mean, &checkpoint->variance,
                        &checkpoint->averaged};
    dm_h5 *file;
    json_t *header, *enhancer;
    DM_TRY(dm_h5_open(path, &file, &scratch, error));
    DM_TRY(dm_h5_read_header(file, FORMAT, VERSION, &header, arena, error));
    DM_TRY(dm_json_unpack(header, path, error, "{so so s[]}", "enhancer", &enhancer, "log",
                          &checkpoint->log, "log"));
    DM_TRY(dm_enhancer_read(file, enhancer, &checkpoint->enhancer, arena, error));
    dm_shape shape = state_shape(&checkpoint->enhancer);
    bool averages = dm_json_get_number(json_object_get(checkpoint->enhancer.origin, "settings"),
                                       "average", 0) > 0;
    checkpoint->averaged = NULL;
    for (int i = 0; i < DM_COUNT(ARRAYS) - !averages; i++) {
        DM_ALLOC(*arrays[i], shape.sizes[0], arena, error);
        DM_TRY(dm_h5_read(file, ARRAYS[i], DM_H5_FLOAT, shape, *arrays[i], error));
    }
    return read_position(file, &checkpoint->position, error);
}

dm_status dm_checkpoint_settings(const char *path, dm_train_settings *settings, dm_arena *arena,
                                 dm_error *error) {
    dm_checkpoint checkpoint;
    DM_TRY(dm_checkpoint_read(path, &checkpoint, arena, error));
    return dm_train_settings_from_json(json_object_get(checkpoint.enhancer.origin, "settings"),
                                       path, settings, error);
}

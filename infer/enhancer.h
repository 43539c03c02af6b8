/* An enhancer: networks that predict markers from keypoints. */
#ifndef DM_INFER_ENHANCER_H
#define DM_INFER_ENHANCER_H

#include "core/nn/packed.h"
#include "formats/storage/hdf5.h"
#include "infer/body_features.h"

/* One network, whose features are standardised. */
typedef struct {
    const char *name;
    dm_names inputs, outputs;
    dm_body_features *body;   /* NULL for the plain features */
    double *mean, *deviation; /* [network.shape.inputs] */
    dm_network network;
    dm_packed_network packed; /* once the enhancer is prepared */
} dm_part;

/* True if the part cannot run on a trial that never shows that input. */
static inline bool dm_part_needs(const dm_part *part, int input) {
    return !part->body || input < DM_TRUNK_POINTS;
}

enum { DM_BODY_PART, DM_ARM_PART, DM_STANDARD_PARTS };

typedef struct {
    const char *name; /* for messages */
    dm_part *parts;   /* the first is needed; the others run if the trial has their keypoints */
    int part_count;
    dm_names reference; /* the keypoints whose mean is the plain features' reference point */
    double rate;        /* Hz at which the networks run; zero for the trial's own */
    int window;         /* frames that they run over at a time; zero for the whole trial */
    json_t *origin;     /* the settings and sources that made it */
} dm_enhancer;

/* Gives a part that has its points and features a network with zero weights, and features that are
 * not yet standardised. The part sets the inputs and outputs of `shape`. */
dm_status dm_part_create(dm_part *part, dm_network_shape shape, dm_arena *arena, dm_error *error);

dm_status dm_enhancer_add_part(dm_enhancer *enhancer, dm_part part, dm_arena *arena,
                               dm_error *error);

/* Adds OpenCap's body or arm part, made in that way. */
dm_status dm_enhancer_add_standard_part(dm_enhancer *enhancer, int which, dm_network_shape shape,
                                        dm_arena *arena, dm_error *error);

#define DM_LIVE_ENHANCER "built-in-live"
#define DM_BUILTIN_ENHANCER "built-in"

/* Opens one of our files or a folder of OpenCap's Keras models; or a built-in enhancer, by its name
 * or, for NULL, the first. */
dm_status dm_enhancer_load(const char *path, dm_enhancer *enhancer, dm_arena *arena,
                           dm_error *error);

/* Packs the weights for these kernels, which spares each later run with them that work. */
dm_status dm_enhancer_prepare(dm_enhancer *enhancer, const dm_kernels *kernels, dm_arena *arena,
                              dm_error *error);

dm_status dm_enhancer_save(const char *path, const dm_enhancer *enhancer, dm_error *error);

/* The file's header: all but the arrays. */
dm_status dm_enhancer_describe(const dm_enhancer *enhancer, json_t **header, dm_arena *arena,
                               dm_error *error);

/* The arrays of a file that holds an enhancer among other things, as a checkpoint does. */
dm_status dm_enhancer_write_arrays(dm_h5 *file, const dm_enhancer *enhancer, dm_error *error);
dm_status dm_enhancer_read(dm_h5 *file, const json_t *header, dm_enhancer *enhancer,
                           dm_arena *arena, dm_error *error);

/* `path` is the folder with v0.3_lower and v0.3_upper; for another version, add its name, as in
 * keras/v0.2. */
dm_status dm_enhancer_load_opencap(const char *path, dm_enhancer *enhancer, dm_arena *arena,
                                   dm_error *error);

#endif

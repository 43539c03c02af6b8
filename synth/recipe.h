/* How motions become training pairs. */
#ifndef DM_SYNTH_RECIPE_H
#define DM_SYNTH_RECIPE_H

#include <stdint.h>

#include "formats/text/json.h"

enum { DM_MOST_SCALES = 32 };

/* How a window's variants differ. Those that are not said to be otherwise are shares of them. */
typedef struct {
    int count;              /* of each window; zero stores the window as it was recorded */
    double video;           /* with a detector's places and errors, and not white noise */
    double bodies;          /* on a body drawn from the survey */
    double children;        /* of those bodies */
    double mirror, missing; /* the second get gaps, if the network can take them */
    double warp;            /* the largest factor by which they are faster or slower */
    double posture;         /* radians: the deviation of a constant that each joint angle gains */
    double remix;           /* with arms from another moment, other ranges, or played backwards */
} dm_variety;

typedef struct {
    double rate;    /* Hz */
    double lowpass; /* Hz, before resampling; zero for none, and NaN for a third of the rate */
    double window;  /* seconds */
    double overlap; /* the share of a window that the next repeats */
    double scales[DM_MOST_SCALES];
    int scale_count;
    int vertical_rotations, free_rotations; /* with neither, windows keep their heading */
    double noise; /* metres: the standard deviation of each keypoint coordinate, frame by frame */
    double bias;  /* metres: the same for an error that lasts the whole window */
    bool clean;   /* each window is stored once, and the trainer draws its copies */
    uint64_t seed;
    dm_variety variety;
} dm_recipe;

/* That of Falisse et al. (2024), section II. */
dm_recipe dm_recipe_default(void);

/* "paper" is the default, and "video" the built-in enhancers'. */
dm_status dm_recipe_preset(const char *name, dm_recipe *recipe, dm_error *error);

dm_status dm_recipe_check(const dm_recipe *recipe, dm_error *error);

int dm_recipe_frames(const dm_recipe *recipe); /* in a window */
double dm_recipe_cutoff(const dm_recipe *recipe);
int dm_recipe_rotations(const dm_recipe *recipe);
int dm_recipe_copies(const dm_recipe *recipe); /* of each window: scales times rotations */

json_t *dm_recipe_to_json(const dm_recipe *recipe);
dm_status dm_recipe_from_json(const json_t *json, const char *path, dm_recipe *recipe,
                              dm_error *error);

#endif

/* One subject's trials to a scaled skeleton and its motions. */
#ifndef DM_FITTING_FIT_H
#define DM_FITTING_FIT_H

#include "core/base/progress.h"
#include "fitting/ik/track.h"
#include "fitting/loads/analysis.h"
#include "fitting/recordings.h"
#include "fitting/repair/changes.h"
#include "fitting/scaling/calibrate.h"
#include "fitting/skin/cycles.h"

/* For dm_fit_dynamics. */
typedef struct {
    bool wanted;
    bool estimates;      /* the forces, and looks for no measured ones */
    const char *forces;  /* the file of the only trial's; NULL to look for each trial's */
    double force_cutoff; /* Hz; zero for no filter */
    double unit;         /* of a C3D file's lengths, in metres; zero to believe it */
} dm_dynamics_options;

/* Start it at {0}. */
typedef struct {
    const char *model;      /* an .osim file; NULL for the built-in skeleton */
    const char *marker_set; /* a file of markers to add; NULL for the model's, or a known set */
    const char *ik_setup;   /* OpenSim's weights; NULL for the markers' own */
    dm_up_choice up;
    double cutoff;     /* Hz, of a zero-lag filter on the motions; zero for none */
    bool keep_markers; /* scale only, and leave each marker where that puts it */
    bool repairs;      /* mend exchanged labels in the recordings, and distrust stray samples */
    bool trusts_lasting_labels; /* skip the slow search for labels exchanged throughout a trial */
    bool supple;                /* widen the built-in skeleton's ranges, as for any animation */
    dm_effort effort;
    const dm_progress *progress;
    dm_dynamics_options dynamics;
} dm_fit_options;

/* Of dm_fit_skin, in metres. */
typedef struct {
    dm_cycles cycles;
    double *sizes; /* [marker_count]: the RMS motion taken out; NULL if the trial is as it was */
    double error_before; /* of the plain fit */
} dm_skin_result;

typedef struct {
    const dm_recordings *recordings;
    const char *model, *marker_set; /* the file, or NULL; and the set's name, or NULL */
    dm_skeleton skeleton;
    dm_ik_goals goals;
    dm_calibration calibration;
    dm_observation *observations; /* [recordings->count] */
    dm_changes *changes;          /* [recordings->count] */
    dm_ik_result *results;        /* [recordings->count] */
    dm_up *turned_from;           /* [recordings->count] */
    double mean_error;            /* metres, over all solved frames */
    dm_person person;             /* no height where it is unknown and the model is a user's */
    bool height_estimated, mass_estimated;
    dm_skin_result *skins; /* [recordings->count]; or NULL */
    dm_analysis *analyses; /* [recordings->count]; NULL without dynamics */
    dm_names force_files;  /* that were read */
} dm_fit;

/* Turns the recordings to Y up, and refers to them from then on. Animations are retargeted, unless
 * a marker set says where their joints are. */
dm_status dm_fit_subject(dm_recordings *recordings, const dm_fit_options *options, dm_fit *fit,
                         dm_names *warnings, dm_arena *arena, dm_error *error);

/* Brings the mean error and the ranges up to date with the motions. */
void dm_fit_settle(dm_fit *fit);

/* Reads a model, with the markers of `marker_set` added unless that is NULL. Fails if it then has
 * no markers. */
dm_status dm_model_read(const char *model, const char *marker_set, dm_skeleton *skeleton,
                        dm_names *warnings, dm_arena *arena, dm_error *error);

#endif

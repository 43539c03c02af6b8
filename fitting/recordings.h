/* One subject's marker files: finding, naming and reading them, and turning them to Y up. */
#ifndef DM_FITTING_RECORDINGS_H
#define DM_FITTING_RECORDINGS_H

#include "core/base/path.h"
#include "fitting/observation.h"
#include "formats/markers/marker_file.h"

typedef struct {
    int count;
    dm_trial *trials;
    dm_names names;   /* one for each trial, all different, fit for naming its results */
    dm_person person; /* from the files, or from metadata beside them */
} dm_recordings;

/* Adds each input that is a file, and the marker files below each that is a folder, except those
 * below `results`, which may be NULL. A folder without marker files gives its animations or,
 * failing those, its tables of points. */
dm_status dm_recordings_find(const dm_names *inputs, const char *results, dm_names *files,
                             dm_arena *arena, dm_error *error);

/* A trial's own name: its file's, or its folder's for AddBiomechanics's NAME/markers.trc. */
dm_path dm_recording_name(const char *path);

/* In AddBiomechanics's layout, the unscaled_generic.osim of the trial's subject, or else of the
 * folder above. Otherwise `*model` is NULL. */
dm_status dm_recording_find_model(const char *path, const char **model, dm_arena *arena,
                                  dm_error *error);

/* Reads a file for fitting: it must have frames, a model's outputs are left out, samples at the
 * origin count as hidden, and an animation loses its added frames. */
dm_status dm_recording_read(const char *path, const dm_read_options *options, dm_trial *trial,
                            dm_names *warnings, dm_arena *arena, dm_error *error);

/* Adds a trial, whose memory must live as long as the arena's. */
dm_status dm_recordings_add(dm_recordings *recordings, const dm_trial *trial, dm_arena *arena,
                            dm_error *error);

/* Reads all of `files`. `known` is what the caller knows of the person, and comes first. */
dm_status dm_recordings_read(const dm_names *files, const dm_read_options *options, dm_person known,
                             dm_recordings *recordings, dm_names *warnings, dm_arena *arena,
                             dm_error *error);

typedef struct {
    enum {
        DM_UP_GUESS_C3D, /* a TRC file is Y up, as OpenSim has it, even if its subject is lying */
        DM_UP_GUESS_ALL,
        DM_UP_GIVEN
    } rule;
    dm_up given;
} dm_up_choice;

/* Matches each trial with the skeleton, and turns it to Y up.
 * observations, turned_from: [recordings->count] */
dm_status dm_recordings_observe(dm_recordings *recordings, const dm_skeleton *skeleton,
                                dm_up_choice choice, dm_observation *observations,
                                dm_up *turned_from, dm_names *warnings, dm_arena *arena,
                                dm_error *error);

#endif

/* pose_markers MODEL MOTION OUT.trc: where a model's markers are in each pose of a motion, for
 * scripts/checks/against_opensim.py. The MODEL "built-in" is the built-in skeleton. */
#include <stdio.h>

#include "core/skeleton/builtin.h"
#include "core/skeleton/motion.h"
#include "formats/markers/trc.h"
#include "formats/opensim/mot.h"
#include "formats/opensim/osim.h"

static dm_status pose_markers(char **paths, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names warnings = {0};
    dm_skeleton skeleton;
    dm_table table;
    dm_motion motion;
    dm_trial trial;
    DM_TRY(dm_text_equal(paths[0], "built-in")
               ? dm_builtin_skeleton(&skeleton, &scratch, error)
               : dm_osim_read(paths[0], &skeleton, &warnings, &scratch, error));
    DM_TRY(dm_mot_read(paths[1], &table, &scratch, error));
    DM_TRY(dm_motion_from_table(&motion, &skeleton, &table, &warnings, &scratch, error));
    DM_TRY(dm_motion_markers(&motion, &skeleton, paths[2], &trial, &scratch, error));
    return dm_trc_write(paths[2], &trial, 1, error);
}

int main(int argc, char **argv) {
    dm_error error = {.message = "usage: pose_markers MODEL MOTION OUT.trc"};
    if (argc == 4 && pose_markers(argv + 1, &error) == DM_OK)
        return 0;
    fprintf(stderr, "%s\n", error.message);
    return 1;
}

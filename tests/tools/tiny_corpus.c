/* tiny_corpus CORPUS RAW: three made-up subjects, and recordings of one more in two marker sets,
 * for scripts/make-format-fixtures. */
#include "datasets/synthetic.h"
#include "fitting/marker_set.h"
#include "formats/markers/marker_file.h"
#include "tests/support/support.h"

int main(int argc, char **argv) {
    if (argc != 3)
        return 2;
    write_made_up_corpus(argv[1], 3, 0.3);
    dm_names sets = names_of("cmu-41 helen-hayes");
    for (int i = 0; i < sets.count; i++) {
        dm_skeleton skeleton;
        dm_motion motion;
        dm_trial trial;
        OK(dm_marker_set_known(sets.items[i], &skeleton, arena, error));
        OK(dm_synthetic_motion(&skeleton, (dm_movement)i, 0.4, 30, dm_random_seed(1), &motion,
                               arena, error));
        OK(dm_motion_markers(&motion, &skeleton, "", &trial, arena, error));
        OK(dm_marker_file_write(text("%s/s3/%s.trc", argv[2], sets.items[i]), &trial, 0, error));
    }
    return tear_down(NULL);
}

/* OpenCap's published enhancers. Their files name neither inputs nor outputs, so the version in a
 * folder's name decides the order. Like OpenCap, we run them over the whole trial at its own rate.
 */
#include <string.h>

#include "core/base/os.h"
#include "formats/storage/keras.h"
#include "formats/storage/npy.h"
#include "infer/enhancer.h"

static const char *const FOLDER_ENDINGS[DM_STANDARD_PARTS] = {"_lower", "_upper"};

/* Where version 0.2's outputs differ from 0.3's: the first of each part, without "_study". */
static const char *const OLDER_ORDERS[DM_STANDARD_PARTS] = {
    "C7 r_shoulder L_shoulder r.ASIS L.ASIS r.PSIS L.PSIS r_knee L_knee r_mknee L_mknee r_ankle "
    "L_ankle "
    "r_mankle L_mankle r_calc L_calc r_toe L_toe r_5meta L_5meta",
    "r_lelbow L_lelbow r_melbow L_melbow r_lwrist L_lwrist r_mwrist L_mwrist"};

static dm_status read_part(const char *folder, dm_part *part, dm_arena *arena, dm_error *error) {
    dm_network_shape expected = part->network.shape;
    DM_TRY(dm_keras_read(folder, &part->network, arena, error));
    if (part->network.shape.inputs != expected.inputs ||
        part->network.shape.outputs != expected.outputs)
        return DM_BAD_INPUT(
            error, "%s: the network has %d inputs and %d outputs, not %d and %d; use OpenCap's",
            folder, part->network.shape.inputs, part->network.shape.outputs, expected.inputs,
            expected.outputs);
    DM_TRY(dm_npy_read_vector(dm_path_join(folder, "mean.npy").text, part->mean, expected.inputs,
                              error));
    return dm_npy_read_vector(dm_path_join(folder, "std.npy").text, part->deviation,
                              expected.inputs, error);
}

dm_status dm_enhancer_load_opencap(const char *path, dm_enhancer *enhancer, dm_arena *arena,
                                   dm_error *error) {
    dm_path stem = dm_path_of(path);
    if (dm_text_ends_nocase(stem.text, FOLDER_ENDINGS[0]) ||
        dm_text_ends_nocase(stem.text, FOLDER_ENDINGS[1]))
        stem.text[strlen(stem.text) - strlen(FOLDER_ENDINGS[0])] = '\0';
    else if (!dm_is_folder(dm_path_suffixed(stem.text, FOLDER_ENDINGS[0]).text))
        stem = dm_path_join(path, "v0.3");
    const char *version = dm_path_name(stem.text);
    bool older = dm_text_equal(version, "v0.2");
    if (!dm_is_file(dm_path_suffixed(stem.text, "_lower/model.json").text) ||
        !(older || dm_text_equal(version, "v0.3")))
        return DM_BAD_INPUT(
            error,
            "%s: expected OpenCap's Keras models; name the folder that holds v0.3_lower "
            "and v0.3_upper, or FOLDER/v0.2 for that version",
            path);
    *enhancer = (dm_enhancer){0};
    DM_TRY(dm_format(&enhancer->name, arena, error, "OpenCap %s", version));
    DM_TRY(dm_names_add(&enhancer->reference, arena, error, "midHip"));
    for (int which = 0; which < DM_STANDARD_PARTS; which++) {
        DM_TRY(dm_enhancer_add_standard_part(enhancer, which, (dm_network_shape){0}, arena, error));
        dm_part *part = &enhancer->parts[which];
        dm_names order = {0};
        DM_TRY(
            read_part(dm_path_suffixed(stem.text, FOLDER_ENDINGS[which]).text, part, arena, error));
        DM_TRY(dm_names_split(&order, older ? OLDER_ORDERS[which] : "", arena, error));
        for (int i = 0; i < order.count; i++)
            DM_TRY(dm_format(&part->outputs.items[i], arena, error, "%s_study", order.items[i]));
    }
    return DM_OK;
}

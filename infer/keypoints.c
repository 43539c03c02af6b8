#include "infer/keypoints.h"

#include <string.h>

#include "core/base/number.h"

static const struct {
    const char *name, *right, *left;
} MIDPOINTS[] = {{"Neck", "RShoulder", "LShoulder"}, {"midHip", "RHip", "LHip"}};

/* Without a subject's prefix, marks and case, and with the side as one letter in front: "rbigtoe"
 * for RBigToe, right_big_toe, BigToe.R, and BlazePose's RIGHT_FOOT_INDEX. */
typedef struct {
    char text[64];
} spelling;

static spelling spell(const char *label) {
    static const char *const SIDES[] = {"right", "left"};
    spelling bare = {""}, result;
    size_t length = 0;
    for (const char *c = strrchr(label, ':') ? strrchr(label, ':') + 1 : label;
         *c && length + 2 < sizeof bare.text; c++)
        if (!strchr(" _-.", *c))
            bare.text[length++] = *c >= 'A' && *c <= 'Z' ? (char)(*c - 'A' + 'a') : *c;
    char side = bare.text[0];
    const char *joint = bare.text + (length > 0);
    size_t size = strlen(label);
    if (size > 2 && strchr(" _-.", label[size - 2]) && strchr("rRlL", label[size - 1])) {
        side = bare.text[length - 1];
        bare.text[length - 1] = '\0';
        joint = bare.text;
    }
    for (int s = 0; s < 2; s++)
        if (dm_text_starts_nocase(bare.text, SIDES[s]))
            joint = bare.text + strlen(SIDES[s]);
    dm_print(result.text, sizeof result.text, "%c%s", side,
             dm_text_equal(joint, "footindex") ? "bigtoe" : joint);
    return result;
}

static int find_column(const dm_trial *trial, const char *name) {
    int column = dm_trial_find(trial, name);
    for (int i = 0; i < trial->names.count && column < 0; i++)
        if (dm_text_equal(spell(trial->names.items[i]).text, spell(name).text))
            column = i;
    return column;
}

dm_keypoint_source dm_keypoint_find(const dm_trial *trial, const char *name) {
    dm_keypoint_source source = {find_column(trial, name), -1, -1};
    for (int m = 0; m < DM_COUNT(MIDPOINTS); m++)
        if (dm_text_equal(name, MIDPOINTS[m].name)) {
            source.right = find_column(trial, MIDPOINTS[m].right);
            source.left = find_column(trial, MIDPOINTS[m].left);
        }
    return source;
}

static dm_vec3 sample(const dm_trial *trial, int frame, int column) {
    return column < 0 ? dm_hidden() : dm_trial_frame(trial, frame)[column];
}

dm_vec3 dm_keypoint_at(const dm_trial *trial, int frame, dm_keypoint_source source) {
    dm_vec3 point = sample(trial, frame, source.column);
    return dm_is_seen(point)
               ? point
               : dm_midpoint(sample(trial, frame, source.right), sample(trial, frame, source.left));
}

dm_status dm_keypoints_select(const dm_trial *trial, const dm_names *wanted, dm_trial *selected,
                              dm_names *absent, dm_arena *arena, dm_error *error) {
    DM_TRY(dm_trial_create(selected, trial->path, wanted, trial->frame_count, trial->rate, arena,
                           error));
    selected->times = trial->times;
    selected->file_unit = trial->file_unit;
    for (int i = 0; i < wanted->count; i++) {
        dm_keypoint_source source = dm_keypoint_find(trial, wanted->items[i]);
        for (int frame = 0; frame < trial->frame_count; frame++)
            dm_trial_frame(selected, frame)[i] = dm_keypoint_at(trial, frame, source);
        if (dm_trial_seen(selected, i) == 0)
            DM_TRY(dm_names_add(absent, arena, error, "%s", wanted->items[i]));
    }
    return DM_OK;
}

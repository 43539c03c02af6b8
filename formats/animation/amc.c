#include <string.h>

#include "core/base/limits.h"
#include "core/base/number.h"
#include "core/base/os.h"
#include "formats/animation/acclaim.h"
#include "formats/animation/words.h"

/* How many letters of a motion's name the skeleton's name spells, if it spells a whole part. */
static size_t shared_start(const char *motion, const char *skeleton) {
    dm_path stem = dm_path_stem(skeleton);
    size_t length = strlen(stem.text);
    const char *name = dm_path_name(motion);
    return dm_text_starts_nocase(name, stem.text) && !(name[length] >= '0' && name[length] <= '9')
               ? length
               : 0;
}

dm_status dm_amc_find_skeleton(const char *path, dm_path *skeleton, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names files = {0}, candidates = {0};
    size_t longest = 0;
    DM_TRY(dm_folder_list(dm_path_parent(path).text, 0, &files, &scratch, error));
    for (int i = 0; i < files.count; i++) {
        if (!dm_text_ends_nocase(files.items[i], ".asf"))
            continue;
        size_t shared = shared_start(path, files.items[i]);
        if (shared > longest || candidates.count == 0) {
            *skeleton = dm_path_of(files.items[i]);
            longest = shared;
        }
        DM_TRY(dm_names_add(&candidates, &scratch, error, "%s", dm_path_name(files.items[i])));
    }
    if (candidates.count == 1 || longest > 0)
        return DM_OK;
    if (candidates.count == 0)
        return DM_BAD_INPUT(error, "%s: its skeleton is missing; put the .asf file beside it",
                            path);
    return DM_BAD_INPUT(error,
                        "%s: any of %s could be its skeleton; begin its name with the right one's",
                        path, dm_names_list(&candidates).text);
}

typedef struct {
    dm_words words;
    dm_animation *animation;
    double angle_unit;
    int last_joint;
    int values_in_frame;
    bool fully_specified;
    dm_arena *arena;
} amc_reader;

static dm_status end_frame(amc_reader *reader, dm_error *error) {
    const dm_animation *animation = reader->animation;
    if (animation->frame_count == 0 || reader->values_in_frame == animation->column_count ||
        (!reader->fully_specified && reader->values_in_frame > 0))
        return DM_OK;
    return DM_BAD_WORDS(&reader->words, error,
                        "frame %d has %d values, and the skeleton needs %d; copy the file again, "
                        "and check that the .asf is its own",
                        animation->frame_count, reader->values_in_frame, animation->column_count);
}

/* A bone that a frame leaves out stays as it was. */
static dm_status begin_frame(amc_reader *reader, dm_error *error) {
    dm_animation *animation = reader->animation;
    DM_TRY(end_frame(reader, error));
    DM_TRY(dm_limit_samples(reader->words.lines.path, animation->frame_count + 1,
                            animation->joint_count, reader->words.lines.size, error));
    size_t columns = (size_t)animation->column_count, first = animation->frame_count++ * columns;
    DM_GROW(animation->values, first + columns, reader->arena, error);
    if (first > 0)
        memcpy(animation->values + first, animation->values + first - columns,
               columns * sizeof *animation->values);
    reader->values_in_frame = 0;
    return DM_OK;
}

static dm_status read_bone(amc_reader *reader, const char *name, dm_error *error) {
    dm_animation *animation = reader->animation;
    const dm_animation_joint *joint = NULL;
    for (int i = 0; i < animation->joint_count && !joint; i++) {
        reader->last_joint = (reader->last_joint + 1) % animation->joint_count;
        if (dm_text_equal_nocase(animation->joints[reader->last_joint].name, name))
            joint = &animation->joints[reader->last_joint];
    }
    if (!joint || animation->frame_count == 0)
        return DM_BAD_WORDS(
            &reader->words, error, "\"%.40s\" %s", name,
            joint ? "comes before a frame's number; add that"
                  : "is no bone of the skeleton; put the motion's own .asf beside it");
    double row[DM_JOINT_AXES], *values = animation->values + (size_t)(animation->frame_count - 1) *
                                                                 animation->column_count;
    DM_TRY(dm_words_row(&reader->words, joint->name, row, joint->channel_count, error));
    for (int c = 0; c < joint->channel_count; c++)
        values[joint->channels[c].column] =
            row[joint->channel_count - 1 - c] * (joint->channels[c].turns ? reader->angle_unit : 1);
    reader->values_in_frame += joint->channel_count;
    return DM_OK;
}

static dm_status read_keyword(amc_reader *reader, const char *word, dm_error *error) {
    if (dm_text_equal_nocase(word, ":RADIANS"))
        reader->angle_unit = 1;
    else if (dm_text_equal_nocase(word, ":DEGREES"))
        reader->angle_unit = DM_DEGREE;
    else if (dm_text_equal_nocase(word, ":FULLY-SPECIFIED"))
        reader->fully_specified = true;
    else if (dm_text_equal_nocase(word, ":SAMPLES-PER-SECOND"))
        return dm_words_number(&reader->words, word, &reader->animation->rate, error);
    return DM_OK;
}

static dm_status read_frames(amc_reader *reader, dm_error *error) {
    while (dm_words_next_line(&reader->words)) {
        const char *word = dm_words_in_line(&reader->words);
        double number;
        if (*word == ':')
            DM_TRY(read_keyword(reader, word, error));
        else if (!*reader->words.rest && dm_parse_number(word, &number))
            DM_TRY(begin_frame(reader, error));
        else
            DM_TRY(read_bone(reader, word, error));
    }
    if (reader->animation->frame_count == 0)
        return DM_BAD_WORDS(&reader->words, error,
                            "the file ends before its first frame; export it again");
    return end_frame(reader, error);
}

dm_status dm_amc_read(const char *path, dm_animation *animation, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    amc_reader reader = {.animation = animation, .arena = arena};
    dm_path skeleton;
    dm_error fault;
    DM_TRY(dm_amc_find_skeleton(path, &skeleton, error));
    if (dm_asf_read(skeleton.text, animation, &reader.angle_unit, arena, error) != DM_OK) {
        dm_error_prefix(error, "%s: in its skeleton", path);
        return error->status;
    }
    DM_TRY(dm_words_open(&reader.words, path, &scratch, error));
    if (read_frames(&reader, &fault) == DM_OK)
        return DM_OK;
    return DM_FAIL(error, fault.status, "%s. Its skeleton is %s", fault.message,
                   dm_path_name(skeleton.text));
}

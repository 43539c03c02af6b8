#include <string.h>

#include "formats/animation/acclaim.h"
#include "formats/animation/words.h"

enum { MOST_BONES = 1000 };

typedef struct {
    dm_animation_joint joint;
    dm_vec3 direction, angles;
    double length;
    int order[3]; /* of the angles, each about a fixed axis */
    int index;    /* among the animation's joints, once it is placed */
} bone;

typedef struct {
    dm_words words;
    bone *bones; /* the root first */
    int count;
    double length_factor, angle_unit;
    dm_arena *scratch;
} asf_reader;

static dm_status add_bone(asf_reader *reader, const char *name, dm_error *error) {
    if (reader->count == MOST_BONES)
        return DM_BAD_WORDS(&reader->words, error, "there are over %d bones; export one person",
                            MOST_BONES);
    DM_GROW(reader->bones, reader->count + 1, reader->scratch, error);
    reader->bones[reader->count++] =
        (bone){.joint = {.name = name, .parent = DM_NONE}, .order = {0, 1, 2}, .index = DM_NONE};
    return DM_OK;
}

static int axis_of(char letter) {
    return (letter | 0x20) >= 'x' && (letter | 0x20) <= 'z' ? (letter | 0x20) - 'x' : DM_NONE;
}

static dm_status read_order(dm_words *words, bone *b, dm_error *error) {
    const char *word = dm_words_in_line(words);
    for (int k = 0; k < 3 && word; k++)
        if (strlen(word) != 3 || (b->order[k] = axis_of(word[k])) == DM_NONE)
            return DM_BAD_WORDS(words, error, "\"%.40s\" is no order of axes; write one like XYZ",
                                word);
    return DM_OK;
}

/* Acclaim's turns are about fixed axes, which is the reverse order about turned ones. */
static dm_status read_freedoms(dm_words *words, dm_animation_joint *joint, bool is_root,
                               dm_error *error) {
    joint->channel_count = 0;
    for (const char *word; (word = dm_words_in_line(words));) {
        bool turns = dm_text_starts_nocase(word, "r");
        if (!(turns || (is_root && dm_text_starts_nocase(word, "t"))) || strlen(word) != 2 ||
            axis_of(word[1]) == DM_NONE || joint->channel_count == DM_JOINT_AXES)
            return DM_BAD_WORDS(words, error,
                                "the freedom \"%.40s\" is not read; export bones that only turn, "
                                "with rx, ry and rz",
                                word);
        memmove(joint->channels + 1, joint->channels,
                (size_t)joint->channel_count * sizeof *joint->channels);
        joint->channels[0] = (dm_channel){turns, axis_of(word[1]), joint->channel_count++};
    }
    return DM_OK;
}

static dm_status read_unit(asf_reader *reader, const char *key, dm_error *error) {
    if (dm_text_equal_nocase(key, "length"))
        return dm_words_number(&reader->words, "length", &reader->length_factor, error);
    if (dm_text_equal_nocase(key, "angle"))
        reader->angle_unit =
            dm_text_starts_nocase(dm_words_rest(&reader->words), "rad") ? 1 : DM_DEGREE;
    return DM_OK;
}

static dm_status read_root(asf_reader *reader, const char *key, dm_error *error) {
    bone *root = reader->bones;
    if (dm_text_equal_nocase(key, "order"))
        return read_freedoms(&reader->words, &root->joint, true, error);
    if (dm_text_equal_nocase(key, "axis"))
        return read_order(&reader->words, root, error);
    if (dm_text_equal_nocase(key, "position"))
        return dm_words_vector(&reader->words, key, &root->joint.offset, error);
    if (dm_text_equal_nocase(key, "orientation"))
        return dm_words_vector(&reader->words, key, &root->angles, error);
    return DM_OK;
}

static dm_status read_bone(asf_reader *reader, const char *key, dm_error *error) {
    dm_words *words = &reader->words;
    bone *b = &reader->bones[reader->count - 1];
    if (dm_text_equal_nocase(key, "begin"))
        return add_bone(reader, "", error);
    if (reader->count == 1)
        return DM_BAD_WORDS(words, error, "a bone starts with \"begin\"; add that");
    if (dm_text_equal_nocase(key, "name"))
        b->joint.name = dm_words_rest(words);
    else if (dm_text_equal_nocase(key, "direction"))
        DM_TRY(dm_words_vector(words, key, &b->direction, error));
    else if (dm_text_equal_nocase(key, "length"))
        DM_TRY(dm_words_number(words, key, &b->length, error));
    else if (dm_text_equal_nocase(key, "dof"))
        DM_TRY(read_freedoms(words, &b->joint, false, error));
    if (!dm_text_equal_nocase(key, "axis"))
        return DM_OK;
    DM_TRY(dm_words_vector(words, key, &b->angles, error));
    return read_order(words, b, error);
}

static dm_status find_bone(const asf_reader *reader, const char *name, int *index,
                           dm_error *error) {
    for (*index = 0; *index < reader->count; ++*index)
        if (dm_text_equal_nocase(reader->bones[*index].joint.name, name))
            return DM_OK;
    return DM_BAD_WORDS(&reader->words, error, "there is no bone \"%.40s\"; correct the name",
                        name);
}

static dm_status read_children(asf_reader *reader, const char *key, dm_error *error) {
    int parent, child;
    if (dm_text_equal_nocase(key, "begin") || dm_text_equal_nocase(key, "end"))
        return DM_OK;
    DM_TRY(find_bone(reader, key, &parent, error));
    for (const char *name; (name = dm_words_in_line(&reader->words));) {
        DM_TRY(find_bone(reader, name, &child, error));
        if (child == 0 || reader->bones[child].joint.parent != DM_NONE)
            return DM_BAD_WORDS(&reader->words, error, "%s already has its place; list it once",
                                name);
        reader->bones[child].joint.parent = parent;
    }
    return DM_OK;
}

/* Adds a bone and all that hangs from it. */
static dm_status place(asf_reader *reader, int index, dm_animation *animation, dm_arena *arena,
                       dm_error *error) {
    bone *b = &reader->bones[index];
    const bone *parent = index == 0 ? NULL : &reader->bones[b->joint.parent];
    b->index = animation->joint_count;
    DM_TRY(dm_animation_add_joint(animation, b->joint.name, parent ? parent->index : DM_NONE, arena,
                                  error));
    dm_animation_joint *joint = &animation->joints[b->index];
    joint->offset = parent ? dm_times(parent->length, parent->direction) : b->joint.offset;
    for (int k = 0; k < 3; k++) {
        double angle = reader->angle_unit * b->angles.e[b->order[k]];
        dm_mat3 turn = dm_rotation_about(dm_unit_axis(b->order[k]), angle);
        joint->axes = dm_multiply(&turn, &joint->axes);
        joint->is_aligned = joint->is_aligned && angle == 0;
    }
    for (; joint->channel_count < b->joint.channel_count; joint->channel_count++) {
        joint->channels[joint->channel_count] = b->joint.channels[joint->channel_count];
        joint->channels[joint->channel_count].column += animation->column_count;
    }
    animation->column_count += joint->channel_count;
    for (int child = 1; child < reader->count; child++)
        if (reader->bones[child].joint.parent == index)
            DM_TRY(place(reader, child, animation, arena, error));
    if (animation->joint_count > b->index + 1)
        return DM_OK;
    DM_TRY(dm_animation_add_joint(animation, dm_path_suffixed(b->joint.name, "_end").text, b->index,
                                  arena, error));
    animation->joints[b->index + 1].offset = dm_times(b->length, b->direction);
    return DM_OK;
}

dm_status dm_asf_read(const char *path, dm_animation *animation, double *angle_unit,
                      dm_arena *arena, dm_error *error) {
    static const struct {
        const char *name;
        dm_status (*read)(asf_reader *, const char *, dm_error *);
    } SECTIONS[] = {{":units", read_unit},
                    {":root", read_root},
                    {":bonedata", read_bone},
                    {":hierarchy", read_children}};
    const double inch = 0.0254;
    DM_SCRATCH(scratch);
    asf_reader reader = {.length_factor = 1, .angle_unit = DM_DEGREE, .scratch = &scratch};
    *animation = dm_animation_empty();
    DM_TRY(dm_words_open(&reader.words, path, &scratch, error));
    DM_TRY(add_bone(&reader, "root", error));
    for (int section = DM_COUNT(SECTIONS); dm_words_next_line(&reader.words);) {
        const char *key = dm_words_in_line(&reader.words);
        if (*key != ':' && section < DM_COUNT(SECTIONS))
            DM_TRY(SECTIONS[section].read(&reader, key, error));
        for (section = *key == ':' ? 0 : section;
             *key == ':' && section < DM_COUNT(SECTIONS) &&
             !dm_text_equal_nocase(key, SECTIONS[section].name);)
            section++;
    }
    if (reader.count == 1 || !(reader.length_factor > 1e-6))
        return DM_BAD_WORDS(&reader.words, error,
                            "an ASF file needs :bonedata, and a length above zero; check the file");
    DM_TRY(place(&reader, 0, animation, arena, error));
    for (int b = 1; b < reader.count; b++)
        if (reader.bones[b].index == DM_NONE)
            return DM_BAD_WORDS(&reader.words, error,
                                ":hierarchy does not join the bone \"%.40s\" to the root; add it",
                                reader.bones[b].joint.name);
    animation->unit = inch / reader.length_factor;
    *angle_unit = reader.angle_unit;
    return DM_OK;
}

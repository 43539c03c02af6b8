#include "formats/animation/bvh.h"

#include <string.h>

#include "core/base/limits.h"
#include "core/base/path.h"
#include "formats/animation/words.h"

enum { MOST_JOINTS = 10000 };

typedef struct {
    dm_words words;
    dm_animation *animation;
    int open; /* the joint whose braces the reader is in */
    dm_arena *arena;
} bvh_reader;

/* A name runs to the end of its line, or to a brace there. */
static dm_status open_joint(bvh_reader *reader, bool is_tip, dm_error *error) {
    dm_animation *animation = reader->animation;
    dm_buffer name = {.arena = reader->words.lines.arena};
    const char *word;
    while ((word = dm_words_in_line(&reader->words)) && !dm_text_equal(word, "{"))
        dm_buffer_print(&name, "%s%s", name.size ? " " : "", word);
    if (name.failed)
        return DM_NO_MEMORY(error);
    if (name.size > 1 && name.bytes[name.size - 1] == '{')
        name.bytes[name.size - 1] = '\0';
    if (is_tip ? reader->open == DM_NONE : name.size == 0)
        return DM_BAD_WORDS(&reader->words, error, "%s; mend the hierarchy",
                            is_tip ? "this End Site is in no joint" : "this joint has no name");
    if (animation->joint_count == MOST_JOINTS)
        return DM_BAD_WORDS(&reader->words, error, "there are over %d joints; export one person",
                            MOST_JOINTS);
    dm_path label = is_tip ? dm_path_suffixed(animation->joints[reader->open].name, "_end")
                           : dm_path_suffixed(name.bytes, "");
    DM_TRY(dm_animation_add_joint(animation, label.text, reader->open, reader->arena, error));
    reader->open = animation->joint_count - 1;
    return DM_OK;
}

static dm_status read_channels(bvh_reader *reader, dm_animation_joint *joint, dm_error *error) {
    static const char *const NAMES[] = {"Xposition", "Yposition", "Zposition",
                                        "Xrotation", "Yrotation", "Zrotation",
                                        "Xscale",    "Yscale",    "Zscale"};
    double count;
    DM_TRY(dm_words_number(&reader->words, "CHANNELS", &count, error));
    for (int i = 0; i < (int)count; i++) {
        const char *word = dm_words_next(&reader->words);
        int kind = 0;
        while (word && kind < DM_COUNT(NAMES) && !dm_text_equal_nocase(word, NAMES[kind]))
            kind++;
        if (!word || kind == DM_COUNT(NAMES) || (kind < 6 && joint->channel_count == DM_JOINT_AXES))
            return DM_BAD_WORDS(&reader->words, error,
                                "\"%.40s\" is no channel for %s; list at most three of Xposition "
                                "to Zposition, and three of Xrotation to Zrotation",
                                word ? word : "", joint->name);
        int column = reader->animation->column_count++;
        if (kind < 6) /* some exporters add scales, which a person's bones do not have */
            joint->channels[joint->channel_count++] = (dm_channel){kind >= 3, kind % 3, column};
    }
    return DM_OK;
}

static dm_status read_hierarchy(bvh_reader *reader, dm_error *error) {
    dm_words *words = &reader->words;
    const char *word = dm_words_next(words);
    if (!word || !dm_text_equal_nocase(word, "HIERARCHY"))
        return DM_BAD_WORDS(words, error, "a BVH file begins with HIERARCHY; check the file");
    while ((word = dm_words_next(words)) && !dm_text_equal_nocase(word, "MOTION")) {
        dm_animation_joint *joint =
            reader->open == DM_NONE ? NULL : &reader->animation->joints[reader->open];
        bool is_tip = dm_text_equal_nocase(word, "End");
        if (is_tip || dm_text_equal_nocase(word, joint ? "JOINT" : "ROOT"))
            DM_TRY(open_joint(reader, is_tip, error));
        else if (joint && dm_text_equal_nocase(word, "OFFSET"))
            DM_TRY(dm_words_vector(words, "OFFSET", &joint->offset, error));
        else if (joint && dm_text_equal_nocase(word, "CHANNELS"))
            DM_TRY(read_channels(reader, joint, error));
        else if (joint && dm_text_equal(word, "}"))
            reader->open = joint->parent;
        else if (!joint || !dm_text_equal(word, "{"))
            return DM_BAD_WORDS(words, error,
                                "\"%.40s\" does not belong here; mend the hierarchy and its braces",
                                word);
    }
    if (!word || reader->open != DM_NONE || reader->animation->column_count == 0)
        return DM_BAD_WORDS(words, error, "%s; copy or export the file again",
                            !word                     ? "the file ends before MOTION"
                            : reader->open != DM_NONE ? "a joint's brace is still open at MOTION"
                                                      : "no joint has channels");
    return DM_OK;
}

/* A line such as "Frame Time: 0.01". */
static dm_status read_field(dm_words *words, const char *start, const char *what, double *value,
                            dm_error *error) {
    char *line = dm_words_next_line(words) ? dm_words_rest(words) : NULL,
         *colon = line ? strchr(line, ':') : NULL;
    if (!colon || !dm_text_starts_nocase(line, start))
        return DM_BAD_WORDS(words, error, "MOTION needs the line \"%s:\" here; add it", what);
    return dm_words_parse(words, dm_text_trim(colon + 1), what, value, error);
}

/* Frame times are rounded, as 0.008333 and 0.0083 are for 120 Hz. */
static double rate_of(double frame_time) {
    static const double USUAL[] = {24, 30, 60, 90, 120, 150, 180, 240, 300, 360, 480};
    double digits = 1000;
    while (digits < 1e8 && fabs(frame_time * digits - round(frame_time * digits)) > 1e-6)
        digits *= 10;
    bool is_exact = fabs(1 / frame_time - round(1 / frame_time)) < 1e-6;
    for (int i = 0; i < DM_COUNT(USUAL) && !is_exact; i++)
        if (fabs(frame_time - 1 / USUAL[i]) < fmax(1 / digits, 1e-7))
            return USUAL[i];
    return is_exact ? round(1 / frame_time) : 1 / frame_time;
}

static void turn_to_radians(dm_animation *animation) {
    for (int frame = 0; frame < animation->frame_count; frame++) {
        double *values = animation->values + (size_t)frame * animation->column_count;
        for (int j = 0; j < animation->joint_count; j++)
            for (int c = 0; c < animation->joints[j].channel_count; c++)
                if (animation->joints[j].channels[c].turns)
                    values[animation->joints[j].channels[c].column] *= DM_DEGREE;
    }
}

dm_status dm_bvh_read(const char *path, dm_animation *animation, dm_names *warnings,
                      dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    bvh_reader reader = {.animation = animation, .open = DM_NONE, .arena = arena};
    dm_words *words = &reader.words;
    double stated_frames, frame_time;
    *animation = dm_animation_empty();
    DM_TRY(dm_words_open(words, path, &scratch, error));
    DM_TRY(read_hierarchy(&reader, error));
    DM_TRY(read_field(words, "Frames", "Frames", &stated_frames, error));
    DM_TRY(read_field(words, "Frame", "Frame Time", &frame_time, error));
    animation->rate = frame_time > 1e-6 ? rate_of(frame_time) : 0;
    size_t columns = (size_t)animation->column_count;
    DM_TRY(dm_limit_samples(path, (double)dm_lines_left(&words->lines, false),
                            animation->joint_count, words->lines.size, error));
    double most = (double)strlen(words->lines.rest) / (2.0 * (double)columns) + 1;
    DM_GROW(animation->values, (size_t)fmin(fmax(stated_frames, 0), most) * columns, arena, error);
    while (dm_words_next_line(words)) {
        size_t first = (size_t)animation->frame_count++ * columns;
        DM_GROW(animation->values, first + columns, arena, error);
        DM_TRY(dm_words_row(words, "a frame", animation->values + first, (int)columns, error));
    }
    turn_to_radians(animation);
    if (stated_frames == animation->frame_count)
        return DM_OK;
    return dm_names_add(warnings, arena, error,
                        "%s: the header says %g frames, but the file holds %d", path, stated_frames,
                        animation->frame_count);
}

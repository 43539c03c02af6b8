/* Named points over time: laboratory markers, or video keypoints. */
#ifndef DM_CORE_BASE_TRIAL_H
#define DM_CORE_BASE_TRIAL_H

#include "core/base/geometry.h"
#include "core/base/signal.h"
#include "core/base/text.h"

typedef enum { DM_SEX_UNKNOWN, DM_FEMALE, DM_MALE } dm_sex;

/* Zero stands for unknown. */
typedef struct {
    double height; /* metres */
    double mass;   /* kilograms */
    dm_sex sex;
} dm_person;

/* What a trial's extension does not tell: whose layout a table has, or that a caller gave it. */
typedef enum {
    DM_BY_EXTENSION,
    DM_FROM_CALLER,
    DM_FROM_CSV,
    DM_FROM_NEXUS,
    DM_FROM_MOTIVE,
    DM_FROM_QUALISYS
} dm_source_format;

typedef struct {
    const char *path;               /* for messages */
    dm_names names;                 /* one for each marker */
    int frame_count;                /* may be zero */
    int first_frame;                /* the file's number for the first frame */
    double rate;                    /* Hz */
    double *times;                  /* [frame_count], seconds, increasing */
    dm_vec3 *positions;             /* [frame_count][names.count], metres; NaN where hidden */
    double file_unit;               /* metres in the file's unit of length */
    dm_person person;               /* what the file says of its subject */
    dm_names warnings;              /* what was odd about the file, each with its path */
    struct dm_animation *animation; /* whose joints the markers are; or NULL */
    dm_source_format format;
    dm_names model_outputs; /* sorted labels of the angles, forces and the like among the points */
} dm_trial;

/* A trial in metres with copies of `names`, even times from zero, and every sample hidden. */
dm_status dm_trial_create(dm_trial *trial, const char *path, const dm_names *names, int frame_count,
                          double rate, dm_arena *arena, dm_error *error);

static inline dm_vec3 *dm_trial_frame(const dm_trial *trial, int frame) {
    return trial->positions + (size_t)frame * trial->names.count;
}

/* The positions as a signal that shares the trial's memory. */
dm_signal dm_trial_signal(const dm_trial *trial);

/* The marker called `name`, or -1. Failing an exact match, letter case and a subject's prefix
 * ("Anna:RASI") are ignored. Of several matches, it is the first with the most samples. */
int dm_trial_find(const dm_trial *trial, const char *name);

/* What a label is read as. `aliases` are pairs of a label and its new name, and match as above. */
const char *dm_label_alias(const dm_names *aliases, const char *label);

/* The number of frames in which a marker is seen. */
int dm_trial_seen(const dm_trial *trial, int marker);

/* The sides of the box about a frame's points; zero if none is seen. */
dm_vec3 dm_trial_extent(const dm_trial *trial, int frame);

/* Keeps the `count` markers whose indices are in `kept`, which must increase. */
void dm_trial_keep(dm_trial *trial, const int *kept, int count);

/* Gives the frames even times at another rate, from the same first frame. */
void dm_trial_set_rate(dm_trial *trial, double rate);

void dm_trial_rotate(dm_trial *trial, const dm_mat3 *rotation);

/* Hides samples at exactly (0, 0, 0), which some systems write for a hidden marker, and warns. */
dm_status dm_trial_hide_zeros(dm_trial *trial, dm_arena *arena, dm_error *error);

/* Adds the first hundred distinct subject prefixes of the labels, without their colons. */
dm_status dm_trial_subjects(const dm_trial *trial, dm_names *subjects, dm_arena *arena,
                            dm_error *error);

/* Keeps only the markers labelled "SUBJECT:...", and takes that prefix off. */
dm_status dm_trial_keep_subject(dm_trial *trial, const char *subject, dm_error *error);

/* Metres in the unit that `name` spells ("mm", "Meters"), or zero; and the reverse. */
double dm_unit_parse(const char *name);
const char *dm_unit_name(double metres);
bool dm_unit_is_pixel(const char *name);

/* Of m, cm and mm, the unit that is closest to this many metres. */
const char *dm_unit_likeliest(double metres);

/* Fails unless what is known of `person` could be true of a human; `source` begins the message. */
dm_status dm_person_check(dm_person person, const char *source, dm_error *error);

/* From words such as "F", "female" or "Woman"; unknown for any other. */
dm_sex dm_sex_parse(const char *word);
const char *dm_sex_name(dm_sex sex);

/* `person`, with what it lacks taken from `other`. */
dm_person dm_person_merge(dm_person person, dm_person other);

#endif

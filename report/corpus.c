#include "datasets/corpus.h"

#include "core/base/number.h"
#include "report/page.h"
#include "report/playback.h"
#include "report/report.h"

enum { MOST_SAMPLES = 24, SAMPLE_SECONDS = 15 };

/* The middle of the subject's longest clip. */
static dm_status add_sample(const dm_corpus *corpus, const dm_corpus_entry *entry, json_t *data,
                            dm_error *error) {
    DM_SCRATCH(scratch);
    dm_subject subject;
    dm_error fault;
    const char *name;
    if (dm_subject_read(corpus->folder, entry->id, &subject, &scratch, &fault) != DM_OK)
        return dm_json_append(json_object_get(data, "unreadable"), dm_json_string(fault.message),
                              error);
    const dm_clip *clip = subject.clips;
    for (const dm_clip *other = clip; other < subject.clips + subject.clip_count; other++)
        if (other->motion.frame_count / other->motion.rate >
            clip->motion.frame_count / clip->motion.rate)
            clip = other;
    if (subject.clip_count == 0)
        return DM_OK;
    dm_motion motion = clip->motion;
    motion.frame_count = (int)fmin(motion.frame_count, ceil(SAMPLE_SECONDS * motion.rate));
    int first = (clip->motion.frame_count - motion.frame_count) / 2;
    motion.times += first;
    motion.poses = dm_motion_pose(&clip->motion, first);
    DM_TRY(dm_format(&name, &scratch, error, "%s: %s", entry->id, clip->name));
    dm_playback playback = {
        .name = name, .skeleton = &subject.figures[clip->figure].skeleton, .motion = &motion};
    return dm_playback_add(&playback, motion.frame_count, json_object_get(data, "trials"), error);
}

/* It shows the subject of each dataset that fits worst, since a fault is likeliest there. */
static bool is_worst_of_dataset(const dm_corpus *corpus, const dm_corpus_entry *entry) {
    for (const dm_corpus_entry *other = corpus->entries; other < corpus->entries + corpus->count;
         other++)
        if ((other->marker_error > entry->marker_error ||
             (other->marker_error == entry->marker_error && other < entry)) &&
            dm_text_equal(other->dataset, entry->dataset))
            return false;
    return true;
}

dm_status dm_report_corpus(const char *folder, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_corpus corpus;
    json_t *data;
    DM_TRY(dm_corpus_open(folder, &corpus, &scratch, error));
    DM_TRY(dm_json_keep(json_pack("{sO s[] s[]}", "summary", corpus.index, "trials", "unreadable"),
                        &data, &scratch, error));
    for (int i = 0, shown = 0; i < corpus.count && shown < MOST_SAMPLES; i++)
        if (is_worst_of_dataset(&corpus, &corpus.entries[i])) {
            DM_TRY(add_sample(&corpus, &corpus.entries[i], data, error));
            shown++;
        }
    return dm_page_write(dm_path_join(folder, DM_REPORT).text, "corpus", data, error);
}

/* A corpus of made-up people, written directly, so that tests need not wait for fits. */
#include "datasets/corpus.h"
#include "core/skeleton/builtin.h"
#include "datasets/synthetic.h"
#include "tests/support/support.h"

void write_made_up_corpus(const char *folder, int subjects, double seconds) {
    dm_corpus corpus = {folder, allocate((size_t)subjects, sizeof(dm_corpus_entry)), subjects,
                        NULL};
    dm_skeleton generic;
    OK(dm_builtin_skeleton(&generic, arena, error));
    for (int i = 0; i < subjects; i++) {
        dm_random random = dm_random_seed((uint64_t)i);
        dm_clip clips[DM_MOVEMENT_COUNT];
        dm_figure figure = {.marker_set = ""};
        dm_subject subject = {text("made-up/s%d", i), &figure, clips, 1, DM_MOVEMENT_COUNT};
        OK(dm_synthetic_person(&generic, random, &figure.skeleton, &figure.person, arena, error));
        for (int c = 0; c < DM_MOVEMENT_COUNT; c++) {
            clips[c] = (dm_clip){
                .name = text("clip%d", c), .source = "made-up", .has_arms = c != DM_SQUAT};
            OK(dm_synthetic_motion(&figure.skeleton, (dm_movement)c, seconds, 100, random,
                                   &clips[c].motion, arena, error));
        }
        OK(dm_subject_write(corpus.folder, &subject, error));
        corpus.entries[i] = (dm_corpus_entry){.id = subject.id,
                                              .dataset = "made-up",
                                              .source = "",
                                              .split = i < 2 ? (dm_split)(DM_TEST - i) : DM_TRAIN,
                                              .seconds = DM_MOVEMENT_COUNT * seconds};
    }
    OK(dm_corpus_index(&corpus, &corpus.index, arena, error));
    OK(dm_json_write(dm_path_join(corpus.folder, DM_CORPUS_INDEX).text, corpus.index, error));
}

const char *made_up_corpus(const char *name, int subjects, double seconds) {
    write_made_up_corpus(scratch_path(name), subjects, seconds);
    return scratch_path(name);
}

/* libFuzzer's entry for every reader. DENSEMARK_FUZZ names one, and DENSEMARK_FUZZ_FOLDER a copy of
 * the fixtures for it to work in; scripts/fuzz sets both. A reader may accept or refuse any input,
 * but a refusal must name a file, and must not be for want of memory. */
#include <hdf5.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/os.h"
#include "core/skeleton/builtin.h"
#include "datasets/corpus.h"
#include "datasets/curation/record.h"
#include "datasets/sources/recipe.h"
#include "fitting/marker_set.h"
#include "formats/forces/force_file.h"
#include "formats/markers/frame_lines.h"
#include "formats/markers/marker_file.h"
#include "formats/opensim/ik_setup.h"
#include "formats/opensim/mot.h"
#include "formats/opensim/osim.h"
#include "formats/storage/archive.h"
#include "formats/storage/keras.h"
#include "formats/storage/npy.h"
#include "formats/storage/seal.h"
#include "formats/text/subject_metadata.h"
#include "live/clock.h"
#include "simulation/preset.h"
#include "synth/shards.h"
#include "train/checkpoint.h"

int LLVMFuzzerInitialize(int *count, char ***words);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static const char *folder;
static dm_skeleton builtin;
static dm_error fault, *const error = &fault;

static dm_path in_folder(const char *name) {
    return dm_path_join(folder, name);
}

static void judge(dm_status status) {
    if (status == DM_OK || (status != DM_ERROR_MEMORY && strchr(error->message, '/')))
        return;
    fprintf(stderr, "A poor refusal: %s\n", error->message);
    abort();
}

static void require(bool holds) {
    if (!holds)
        abort();
}

/* What every user of a trial relies on. */
static void check_trial(const dm_trial *trial) {
    require(trial->rate > 0 && isfinite(trial->rate) && trial->file_unit > 0);
    for (int frame = 0; frame < trial->frame_count; frame++)
        require(isfinite(trial->times[frame]) &&
                (frame == 0 || trial->times[frame] >= trial->times[frame - 1]));
}

static void read_markers(const char *path, dm_arena *arena) {
    dm_trial trial;
    dm_status status = dm_marker_file_read(path, &(dm_read_options){.markers_only = true}, &trial,
                                           &(dm_c3d_facts){0}, arena, error);
    judge(status);
    if (status == DM_OK)
        check_trial(&trial);
}

static void read_frames(const char *path, dm_arena *arena) {
    dm_buffer file = {.arena = arena};
    dm_frame_lines lines = {.path = path};
    dm_frame_clock clock = dm_frame_clock_start(0);
    dm_status status = dm_file_read(path, &file, error);
    for (const char *next = file.bytes;
         status == DM_OK && file.size > 0 && next < file.bytes + file.size;) {
        dm_line_kind kind;
        double before = clock.time;
        const char *end = file.bytes + file.size - next > 100 ? next + 100 : file.bytes + file.size;
        status = dm_frame_lines_take(&lines, &next, end, &kind, arena, error);
        if (kind == DM_LINE_FRAME)
            require(lines.count >= lines.names.count &&
                    dm_frame_clock_admit(&clock, lines.time) == (clock.time > before));
    }
    judge(status);
}

static void read_forces(const char *path, dm_arena *arena) {
    judge(dm_force_file_read(path, 0, &(dm_forces){0}, arena, error));
}

static void read_c3d(const char *path, dm_arena *arena) {
    read_markers(path, arena);
    read_forces(path, arena);
}

static void read_mot(const char *path, dm_arena *arena) {
    dm_table table;
    if (dm_mot_read(path, &table, arena, error) == DM_OK)
        judge(
            dm_motion_from_table(&(dm_motion){0}, &builtin, &table, &(dm_names){0}, arena, error));
    read_forces(path, arena);
}

static void read_asf(const char *path, dm_arena *arena) {
    (void)path;
    read_markers(in_folder("forms/leg.amc").text, arena);
}

static void read_osim(const char *path, dm_arena *arena) {
    dm_skeleton skeleton;
    dm_status status =
        dm_osim_read_for_loads(path, &skeleton, &(dm_musculature){0}, &(dm_names){0}, arena, error);
    judge(status);
    if (status == DM_OK)
        judge(dm_osim_write_scaled(in_folder("scaled.osim").text, path, &skeleton, error));
}

static void read_marker_set(const char *path, dm_arena *arena) {
    dm_skeleton skeleton;
    require(dm_skeleton_copy(&builtin, &skeleton, arena, error) == DM_OK);
    judge(dm_marker_set_read(path, &skeleton, &(dm_names){0}, arena, error));
}

static void read_xml(const char *path, dm_arena *arena) {
    read_marker_set(path, arena);
    judge(dm_ik_setup_read(path, &(dm_ik_setup){0}, arena, error));
    read_forces(path, arena);
}

static void read_yaml(const char *path, dm_arena *arena) {
    dm_dataset_recipe recipe;
    read_marker_set(path, arena);
    judge(dm_subject_metadata_fill(path, &(dm_person){0}, error));
    dm_status status = dm_dataset_recipe_read(path, &recipe, arena, error);
    judge(status);
    if (status != DM_OK)
        return;
    judge(dm_dataset_recipe_rules(&recipe, "01/01_02.c3d", &(dm_file_rules){0}, arena, error));
    require(dm_dataset_recipe_facts(&recipe, "01").person != NULL);
}

static void read_corpus_index(const char *path, dm_arena *arena) {
    dm_corpus corpus;
    dm_path parent = dm_path_parent(path);
    judge(dm_corpus_open(parent.text, &corpus, arena, error));
    judge(dm_record_read(path, &(dm_record){0}, arena, error));
}

static void read_shard_index(const char *path, dm_arena *arena) {
    dm_shard_set set;
    dm_path parent = dm_path_parent(path);
    dm_status status = dm_shard_set_open(parent.text, &set, arena, error);
    judge(status == DM_OK && set.count > 0 ? dm_shard_verify(&set, set.shards, error) : status);
}

static void read_subject(const char *path, dm_arena *arena) {
    (void)path;
    judge(dm_subject_read(in_folder("stored/v2/corpus").text, "made-up/s0", &(dm_subject){0}, arena,
                          error));
}

static void read_enhancer(const char *path, dm_arena *arena) {
    judge(dm_enhancer_load(path, &(dm_enhancer){0}, arena, error));
}

static void read_checkpoint(const char *path, dm_arena *arena) {
    judge(dm_checkpoint_settings(path, &(dm_train_settings){0}, arena, error));
}

static void read_keras(const char *path, dm_arena *arena) {
    judge(dm_keras_read(dm_path_parent(path).text, &(dm_network){0}, arena, error));
}

static void read_preset(const char *path, dm_arena *arena) {
    judge(dm_preset_read(path, &(dm_preset){0}, arena, error));
}

static void read_npy(const char *path, dm_arena *arena) {
    double values[23];
    (void)arena;
    judge(dm_npy_read_vector(path, values, DM_COUNT(values), error));
}

static void read_seal(const char *path, dm_arena *arena) {
    dm_buffer file = {.arena = arena}, seal = {.arena = arena};
    judge(dm_seal_check(path, error));
    require(dm_file_read(path, &file, error) == DM_OK);
    dm_seal_make(file.bytes, file.size, &seal);
    dm_buffer_add(&file, seal.bytes, seal.size);
    require(dm_file_start_writing(path, file.bytes, file.size, error) == DM_OK &&
            dm_seal_check(path, error) == DM_OK);
}

static bool is_below_target(const char *path) {
    require(dm_path_within(path, in_folder("unpacked").text) && !strstr(path, "/../"));
    return true;
}

static void read_archive(const char *path, dm_arena *arena) {
    (void)arena;
    judge(dm_archive_unpack(path, in_folder("unpacked").text, is_below_target, error));
    dm_remove(in_folder("unpacked").text);
}

/* HDF5's own parser is not ours, so the input is only such a file's header. */
static void replace_header(const char *path, const char *text) {
    hid_t file = H5Fopen(path, H5F_ACC_RDWR, H5P_DEFAULT), type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, H5T_VARIABLE);
    H5Tset_cset(type, H5T_CSET_UTF8);
    hid_t attribute = H5Aopen(file, "densemark", H5P_DEFAULT);
    require(H5Awrite(attribute, type, (const void *)&text) >= 0);
    H5Aclose(attribute);
    H5Tclose(type);
    H5Fclose(file);
}

static const struct target {
    const char *name, *file;
    void (*read)(const char *path, dm_arena *arena);
    bool is_header;
} TARGETS[] = {{"trc", "a.trc", read_markers, false},
               {"csv", "a.csv", read_markers, false},
               {"c3d", "a.c3d", read_c3d, false},
               {"mot", "a.mot", read_mot, false},
               {"frames", "a.frames", read_frames, false},
               {"bvh", "a.bvh", read_markers, false},
               {"asf", "forms/leg.asf", read_asf, false},
               {"amc", "forms/leg.amc", read_markers, false},
               {"osim", "a.osim", read_osim, false},
               {"xml", "forms/a.xml", read_xml, false},
               {"yaml", "forms/sessionMetadata.yaml", read_yaml, false},
               {"corpus", "stored/v2/corpus/corpus.json", read_corpus_index, false},
               {"shards", "stored/v2/varied/index.json", read_shard_index, false},
               {"subject", "stored/v2/corpus/subjects/made-up/s0.h5", read_subject, true},
               {"enhancer", "stored/v2/bilstm.h5", read_enhancer, true},
               {"checkpoint", "stored/v2/stopped.h5.checkpoint", read_checkpoint, true},
               {"keras", "keras/v0.3_upper/model.json", read_keras, false},
               {"preset", "a.yaml", read_preset, false},
               {"npy", "a.npy", read_npy, false},
               {"seal", "a.h5", read_seal, false},
               {"archive", "a.zip", read_archive, false}},
  *target;

static dm_arena lasting;
static dm_buffer original = {.arena = &lasting};

int LLVMFuzzerInitialize(int *count, char ***words) {
    (void)count, (void)words;
    const char *name = getenv("DENSEMARK_FUZZ");
    folder = getenv("DENSEMARK_FUZZ_FOLDER");
    for (int i = 0; i < DM_COUNT(TARGETS) && name; i++)
        target = dm_text_equal(name, TARGETS[i].name) ? &TARGETS[i] : target;
    if (!target || !folder) {
        for (int i = 0; i < DM_COUNT(TARGETS); i++)
            puts(TARGETS[i].name);
        exit(name != NULL);
    }
    require(dm_builtin_skeleton(&builtin, &lasting, error) == DM_OK);
    if (target->is_header)
        require(dm_file_read(in_folder(target->file).text, &original, error) == DM_OK);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    DM_SCRATCH(arena);
    dm_path path = in_folder(target->file);
    dm_buffer input = {.arena = &arena};
    dm_buffer_add(&input, bytes, size);
    const dm_buffer *contents = target->is_header ? &original : &input;
    require(dm_file_start_writing(path.text, contents->bytes, contents->size, error) == DM_OK);
    if (target->is_header)
        replace_header(path.text, input.bytes);
    target->read(path.text, &arena);
    return 0;
}

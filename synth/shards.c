#include "synth/shards.h"

#include "core/base/number.h"
#include "core/base/os.h"

static const char INDEX_FORMAT[] = "densemark-shards", SHARD_FORMAT[] = "densemark-shard";
enum { VERSION = 2 };

/* What both the index and each shard say of the data, so that a shard stands alone. */
static dm_status describe(const dm_shard_set *set, const char *format, json_t **json,
                          dm_arena *arena, dm_error *error) {
    DM_TRY(
        dm_json_keep(json_pack("{ss si ss si so}", "format", format, "version", VERSION, "units",
                               "metres, kilograms; Y up", "frames", dm_recipe_frames(&set->recipe),
                               "recipe", dm_recipe_to_json(&set->recipe)),
                     json, arena, error));
    DM_TRY(dm_point_set_describe(set->points, *json, error));
    return dm_json_set(*json, "subjects", dm_json_names(&set->subjects), error);
}

long dm_shard_set_windows(const dm_shard_set *set, dm_split split, bool with_arms) {
    long windows = 0;
    for (int i = 0; i < set->count; i++)
        if (set->shards[i].split == split)
            windows += with_arms ? set->shards[i].arm_windows : set->shards[i].windows;
    return windows;
}

dm_status dm_shard_set_index(const dm_shard_set *set, json_t **index, dm_arena *arena,
                             dm_error *error) {
    DM_TRY(describe(set, INDEX_FORMAT, index, arena, error));
    DM_TRY(dm_json_set(*index, "windows", json_object(), error));
    DM_TRY(dm_json_set(*index, "shards", json_array(), error));
    for (int split = 0; split < DM_SPLIT_COUNT; split++)
        DM_TRY(dm_json_set(json_object_get(*index, "windows"), dm_split_name((dm_split)split),
                           json_integer(dm_shard_set_windows(set, (dm_split)split, false)), error));
    for (const dm_shard *shard = set->shards; shard < set->shards + set->count; shard++)
        DM_TRY(dm_json_append(json_object_get(*index, "shards"),
                              json_pack("{ss ss si si}", "file", shard->file, "split",
                                        dm_split_name(shard->split), "windows", shard->windows,
                                        "arm_windows", shard->arm_windows),
                              error));
    return DM_OK;
}

static dm_status read_entry(const json_t *entry, const char *path, dm_shard *shard,
                            dm_error *error) {
    enum { MOST_WINDOWS = 1 << 24, ALWAYS_ALLOWED = 4096 };
    const char *split;
    DM_TRY(dm_json_unpack(entry, path, error, "{ss ss si si}", "file", &shard->file, "split",
                          &split, "windows", &shard->windows, "arm_windows", &shard->arm_windows));
    shard->split = dm_split_parse(split);
    if (shard->split == DM_NO_SPLIT || shard->windows < 1 || shard->windows > MOST_WINDOWS ||
        shard->arm_windows < 0 || shard->arm_windows > shard->windows)
        return DM_BAD_INPUT(error, "%s: the entry of %s is damaged; make the shards again", path,
                            shard->file);
    dm_path file = dm_path_join(dm_path_parent(path).text, shard->file);
    if (shard->windows > ALWAYS_ALLOWED && shard->windows > dm_file_size(file.text))
        return DM_BAD_INPUT(error,
                            "%s: it is missing, or too small for the %d windows that %s lists; "
                            "restore it or make the shards again",
                            file.text, shard->windows, DM_SHARD_INDEX);
    return DM_OK;
}

dm_status dm_shard_set_open(const char *folder, dm_shard_set *set, dm_arena *arena,
                            dm_error *error) {
    dm_path path = dm_path_join(folder, DM_SHARD_INDEX);
    if (!dm_is_file(path.text))
        return DM_BAD_INPUT(error,
                            "%s: there is no %s here, so these are not shards; make them with "
                            "`densemark synth`",
                            folder, DM_SHARD_INDEX);
    json_t *recipe, *shards, *subjects;
    dm_point_set *points;
    DM_ALLOC(points, 1, arena, error);
    *set = (dm_shard_set){.folder = folder, .points = points};
    DM_TRY(dm_json_read(path.text, &set->index, arena, error));
    DM_TRY(dm_json_check_format(set->index, path.text, INDEX_FORMAT, VERSION, error));
    DM_TRY(dm_json_unpack(set->index, path.text, error, "{so so so}", "recipe", &recipe, "shards",
                          &shards, "subjects", &subjects));
    DM_TRY(dm_recipe_from_json(recipe, path.text, &set->recipe, error));
    DM_TRY(dm_json_to_names(subjects, path.text, &set->subjects, arena, error));
    DM_TRY(dm_point_set_from_json(set->index, path.text, points, arena, error));
    set->count = (int)json_array_size(shards);
    DM_ALLOC(set->shards, set->count, arena, error);
    for (int i = 0; i < set->count; i++)
        DM_TRY(read_entry(json_array_get(shards, (size_t)i), path.text, &set->shards[i], error));
    return DM_OK;
}

static dm_shape points_shape(const dm_shard_set *set, const dm_shard *shard, int points) {
    return (dm_shape){
        4, {(size_t)shard->windows, (size_t)dm_recipe_frames(&set->recipe), (size_t)points, 3}};
}

dm_status dm_shard_write(const dm_shard_set *set, const dm_shard *shard,
                         const dm_shard_contents *contents, dm_h5_room *room, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_h5 *file;
    json_t *header;
    dm_shape list = {1, {(size_t)shard->windows}};
    DM_TRY(
        dm_h5_create_in(dm_path_join(set->folder, shard->file).text, room, &file, &scratch, error));
    DM_TRY(describe(set, SHARD_FORMAT, &header, &scratch, error));
    DM_TRY(dm_json_set(header, "split", json_string(dm_split_name(shard->split)), error));
    DM_TRY(dm_h5_write_header(file, header, error));
    DM_TRY(dm_h5_write_chunks(file, "keypoints",
                              points_shape(set, shard, set->points->keypoints.count),
                              DM_CHUNK_WINDOWS, contents->keypoints, error));
    DM_TRY(dm_h5_write_chunks(file, "markers", points_shape(set, shard, set->points->markers.count),
                              DM_CHUNK_WINDOWS, contents->markers, error));
    DM_TRY(dm_h5_write(file, "height", DM_H5_FLOAT, list, contents->heights, error));
    DM_TRY(dm_h5_write(file, "mass", DM_H5_FLOAT, list, contents->masses, error));
    DM_TRY(dm_h5_write(file, "subject", DM_H5_INT, list, contents->subjects, error));
    if (set->recipe.variety.count > 0)
        DM_TRY(dm_h5_write(file, "as_video", DM_H5_INT, list, contents->as_video, error));
    size_t size;
    DM_TRY(dm_h5_finish(file, room, &size, error));
    return dm_file_start_writing(file->path, room->bytes, size, error);
}

static size_t chunk_floats(const dm_shard_set *set, size_t values) {
    return (size_t)DM_CHUNK_WINDOWS * (size_t)dm_recipe_frames(&set->recipe) * values;
}

dm_status dm_shard_codec_create(const dm_shard_set *set, dm_codec *codec, dm_arena *arena,
                                dm_error *error) {
    return dm_codec_create(codec,
                           chunk_floats(set, 3 * (size_t)dm_max(set->points->keypoints.count,
                                                                set->points->markers.count)),
                           arena, error);
}

dm_status dm_shard_locate(const dm_shard_set *set, const dm_shard *shard, dm_shard_chunk *chunks,
                          dm_error *error) {
    DM_SCRATCH(scratch);
    dm_h5 *file;
    float *heights, *masses;
    int *as_video;
    dm_extent *keypoints, *markers;
    dm_shape list = {1, {(size_t)shard->windows}};
    DM_ALLOC(heights, shard->windows, &scratch, error);
    DM_ALLOC(as_video, shard->windows, &scratch, error);
    DM_ALLOC(masses, shard->windows, &scratch, error);
    DM_ALLOC(keypoints, dm_shard_chunks(shard->windows), &scratch, error);
    DM_ALLOC(markers, dm_shard_chunks(shard->windows), &scratch, error);
    DM_TRY(dm_h5_open(dm_path_join(set->folder, shard->file).text, &file, &scratch, error));
    DM_TRY(dm_h5_read(file, "height", DM_H5_FLOAT, list, heights, error));
    DM_TRY(dm_h5_read(file, "mass", DM_H5_FLOAT, list, masses, error));
    if (set->recipe.variety.count > 0)
        DM_TRY(dm_h5_read(file, "as_video", DM_H5_INT, list, as_video, error));
    DM_TRY(dm_h5_locate_chunks(file, "keypoints",
                               points_shape(set, shard, set->points->keypoints.count),
                               DM_CHUNK_WINDOWS, keypoints, error));
    DM_TRY(dm_h5_locate_chunks(file, "markers",
                               points_shape(set, shard, set->points->markers.count),
                               DM_CHUNK_WINDOWS, markers, error));
    for (int first = 0; first < shard->windows; first += DM_CHUNK_WINDOWS, chunks++) {
        *chunks = (dm_shard_chunk){.shard = shard,
                                   .first = first,
                                   .windows = dm_min(DM_CHUNK_WINDOWS, shard->windows - first),
                                   .keypoints = *keypoints++,
                                   .markers = *markers++};
        for (int i = 0; i < chunks->windows; i++) {
            chunks->heights[i] = heights[first + i];
            chunks->masses[i] = masses[first + i];
            chunks->as_video[i] = as_video[first + i];
        }
    }
    return DM_OK;
}

dm_status dm_shard_read_chunk(const dm_shard_set *set, const dm_shard_chunk *chunk,
                              const dm_codec *codec, const dm_pair *frames, dm_error *error) {
    dm_path path = dm_path_join(set->folder, chunk->shard->file);
    for (int markers = 0; markers < 2; markers++) {
        dm_extent extent = markers ? chunk->markers : chunk->keypoints;
        extent.size = extent.size <= codec->capacity ? extent.size : 0;
        DM_TRY(dm_file_read_part(path.text, extent.start, codec->stored, extent.size, error));
        if (!dm_chunk_decode(codec, (dm_chunk){codec->stored, extent.size},
                             markers ? frames->markers : frames->keypoints,
                             chunk_floats(set, markers ? dm_pair_marker_values(frames)
                                                       : dm_pair_keypoint_values(frames))))
            return DM_BAD_INPUT(error,
                                "%s: \"%s\" is damaged from window %d on; make the shards again",
                                path.text, markers ? "markers" : "keypoints", chunk->first);
    }
    return DM_OK;
}

dm_status dm_shard_verify(const dm_shard_set *set, const dm_shard *shard, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_shard_chunk *chunks;
    dm_codec codec;
    dm_pair frames;
    DM_ALLOC(chunks, dm_shard_chunks(shard->windows), &scratch, error);
    DM_TRY(dm_shard_locate(set, shard, chunks, error));
    DM_TRY(dm_shard_codec_create(set, &codec, &scratch, error));
    DM_TRY(dm_pair_create(&frames, set->points, DM_CHUNK_WINDOWS * dm_recipe_frames(&set->recipe),
                          &scratch, error));
    for (int i = 0; i < dm_shard_chunks(shard->windows); i++)
        DM_TRY(dm_shard_read_chunk(set, &chunks[i], &codec, &frames, error));
    return DM_OK;
}

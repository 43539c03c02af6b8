#include "synth/shard_writer.h"

#include <omp.h>
#include <string.h>

#include "core/base/number.h"
#include "core/base/os.h"
#include "synth/augment.h"

/* One window to be stored. */
struct dm_window_job {
    int source; /* among the writer's clean windows */
    int copy, subject;
    dm_random random;
};

struct dm_shard_desk {
    dm_codec codec;
    dm_pair frames; /* of one chunk */
};

static dm_status create_contents(dm_shard_writer *w, dm_arena *arena, dm_error *error) {
    const size_t for_the_header = (size_t)1 << 26;
    size_t chunks = (size_t)dm_shard_chunks(w->most_windows),
           bytes = chunks * 2 * w->desks->codec.capacity;
    for (int i = 0; i < 2; i++) {
        DM_ALLOC(w->contents[i].keypoints, chunks, arena, error);
        DM_ALLOC(w->contents[i].markers, chunks, arena, error);
        DM_ALLOC(w->contents[i].heights, w->most_windows, arena, error);
        DM_ALLOC(w->contents[i].masses, w->most_windows, arena, error);
        DM_ALLOC(w->contents[i].subjects, w->most_windows, arena, error);
        DM_ALLOC(w->contents[i].as_video, w->most_windows, arena, error);
        w->chunk_bytes[i] = dm_large_pages(bytes, arena);
    }
    w->room = (dm_h5_room){dm_large_pages(bytes + for_the_header, arena), bytes + for_the_header};
    return w->chunk_bytes[0] && w->chunk_bytes[1] && w->room.bytes ? DM_OK : DM_NO_MEMORY(error);
}

dm_status dm_shard_writer_create(dm_shard_writer *writer, dm_shard_set set, int most_windows,
                                 const dm_team *team, dm_arena *arena, dm_error *error) {
    dm_shard_writer *w = writer;
    *w = (dm_shard_writer){.set = set,
                           .team = team,
                           .most_windows = most_windows,
                           .frames = dm_recipe_frames(&set.recipe),
                           .copies = set.recipe.clean ? 1 : dm_recipe_copies(&set.recipe),
                           .unwritten = DM_NONE,
                           .arena = arena};
    int most_sources = most_windows / w->copies + 2;
    DM_TRY(dm_pair_create(&w->storage, set.points, most_sources * w->frames, arena, error));
    DM_ALLOC(w->sources, most_sources, arena, error);
    DM_ALLOC(w->jobs, most_windows, arena, error);
    DM_ALLOC(w->order, most_windows, arena, error);
    DM_ALLOC(w->desks, omp_get_max_threads(), arena, error);
    for (int i = 0; i < omp_get_max_threads(); i++) {
        DM_TRY(dm_shard_codec_create(&set, &w->desks[i].codec, arena, error));
        DM_TRY(dm_pair_create(&w->desks[i].frames, set.points, DM_CHUNK_WINDOWS * w->frames, arena,
                              error));
    }
    return create_contents(w, arena, error);
}

/* Steps of 2^-16 m, or 0.015 mm, leave the low bits zero, which zstd then stores almost free.
 * Beyond the `used` values, a last chunk is zeros. */
DM_WIDE_IF_POSSIBLE
static dm_chunk encode(dm_shard_writer *w, const dm_codec *codec, float *values, size_t used,
                       size_t count) {
    const float shift = 0x1.8p7F;
    for (size_t i = 0; i < used; i++)
        values[i] = (values[i] + shift) - shift;
    for (size_t i = used; i < count; i++)
        values[i] = 0;
    dm_chunk chunk = dm_chunk_encode(codec, values, count);
    size_t end;
#pragma omp atomic capture
    end = w->bytes_used += chunk.size;
    return (dm_chunk){memcpy(w->chunk_bytes[w->turn] + end - chunk.size, chunk.bytes, chunk.size),
                      chunk.size};
}

static dm_status make_chunk(dm_shard_writer *w, int chunk, dm_error *error) {
    const struct dm_shard_desk *desk = &w->desks[omp_get_thread_num()];
    dm_shard_contents *contents = &w->contents[w->turn];
    int first = chunk * DM_CHUNK_WINDOWS, count = dm_min(DM_CHUNK_WINDOWS, w->job_count - first);
    for (int i = first; i < first + count; i++) {
        const struct dm_window_job *job = &w->jobs[w->order[i]];
        dm_pair window = dm_pair_slice(&desk->frames, (i - first) * w->frames, w->frames);
        if (w->set.recipe.clean)
            dm_pair_centre(&w->sources[job->source], &window);
        else
            dm_pair_augment(&w->sources[job->source], &w->set.recipe, job->copy, job->random,
                            &window);
        contents->heights[i] = (float)window.person.height;
        contents->masses[i] = (float)window.person.mass;
        contents->subjects[i] = job->subject;
        contents->as_video[i] = window.as_video;
    }
    size_t used = (size_t)count * (size_t)w->frames, all = (size_t)desk->frames.frame_count;
    contents->keypoints[chunk] = encode(w, &desk->codec, desk->frames.keypoints,
                                        used * dm_pair_keypoint_values(&desk->frames),
                                        all * dm_pair_keypoint_values(&desk->frames));
    contents->markers[chunk] =
        encode(w, &desk->codec, desk->frames.markers, used * dm_pair_marker_values(&desk->frames),
               all * dm_pair_marker_values(&desk->frames));
    return contents->keypoints[chunk].size && contents->markers[chunk].size ? DM_OK
                                                                            : DM_NO_MEMORY(error);
}

static dm_status write_earlier(dm_shard_writer *w, dm_error *error) {
    return w->unwritten == DM_NONE ? DM_OK
                                   : dm_shard_write(&w->set, &w->set.shards[w->unwritten],
                                                    &w->contents[1 - w->turn], &w->room, error);
}

static dm_status make_contents(dm_shard_writer *w, dm_error *error) {
    dm_loop_error failure = {0};
    /* Shuffled, so that a chunk is not sixteen copies of one window. */
    dm_random random = dm_random_named(w->jobs[0].random, "order");
    dm_random_permutation(&random, w->order, w->job_count);
    w->contents[w->turn].windows = w->job_count;
    w->bytes_used = 0;
    int makers = omp_get_max_threads(), next = 0;
    /* One more thread writes, since it mostly waits for the disk. */
#pragma omp parallel num_threads(makers + 1)
    {
        dm_error fault;
        if (omp_get_thread_num() == omp_get_num_threads() - 1 && write_earlier(w, &fault) != DM_OK)
            dm_loop_error_keep(&failure, 0, &fault);
        while (omp_get_thread_num() < makers) {
            int chunk;
#pragma omp atomic capture
            chunk = next++;
            if (chunk >= dm_shard_chunks(w->job_count))
                break;
            if (make_chunk(w, chunk, &fault) != DM_OK)
                dm_loop_error_keep(&failure, 1 + chunk, &fault);
        }
    }
    w->turn = 1 - w->turn;
    w->unwritten = w->set.count;
    return dm_loop_error_finish(&failure, error);
}

dm_status dm_shard_writer_flush(dm_shard_writer *writer, dm_error *error) {
    dm_shard_set *set = &writer->set;
    dm_shard shard = {
        .split = writer->split, .windows = writer->job_count, .arm_windows = writer->arm_windows};
    int number = 0;
    if (writer->job_count == 0)
        return DM_OK;
    for (int i = 0; i < set->count; i++)
        number += set->shards[i].split == writer->split;
    DM_TRY(dm_format(&shard.file, writer->arena, error, "%s-%05d.h5", dm_split_name(writer->split),
                     number));
    if (dm_team_takes(writer->team, set->count))
        DM_TRY(make_contents(writer, error));
    DM_GROW(set->shards, set->count + 1, writer->arena, error);
    set->shards[set->count++] = shard;
    writer->job_count = writer->source_count = writer->arm_windows = 0;
    return DM_OK;
}

bool dm_shard_writer_needs(const dm_shard_writer *writer, int later) {
    long first = writer->job_count + (long)later * writer->copies;
    for (long ahead = first / writer->most_windows;
         ahead <= (first + writer->copies - 1) / writer->most_windows; ahead++)
        if (dm_team_takes(writer->team, writer->set.count + (int)ahead))
            return true;
    return false;
}

dm_status dm_shard_writer_add(dm_shard_writer *writer, const dm_pair *window, bool has_arms,
                              int subject, dm_random random, dm_error *error) {
    dm_shard_writer *w = writer;
    for (int copy = 0; copy < w->copies; copy++) {
        if (window && (copy == 0 || w->source_count == 0)) {
            dm_pair *source = &w->sources[w->source_count];
            *source = dm_pair_slice(&w->storage, w->source_count++ * w->frames, w->frames);
            dm_pair_centre(window, source);
        }
        w->arm_windows += has_arms;
        w->jobs[w->job_count++] = (struct dm_window_job){w->source_count - 1, copy, subject,
                                                         dm_random_child(random, (uint64_t)copy)};
        if (w->job_count == w->most_windows)
            DM_TRY(dm_shard_writer_flush(w, error));
    }
    return DM_OK;
}

dm_status dm_shard_writer_finish(dm_shard_writer *writer, dm_error *error) {
    const dm_shard_set *set = &writer->set;
    DM_TRY(write_earlier(writer, error));
    for (int i = 0; i < set->count; i++)
        if (dm_team_takes(writer->team, i))
            DM_TRY(
                dm_file_finish_writing(dm_path_join(set->folder, set->shards[i].file).text, error));
    dm_team_wait(writer->team);
    return DM_OK;
}

/* One subject of a corpus, as HDF5. docs/formats.md describes it. */
#include "core/base/number.h"
#include "core/base/path.h"
#include "core/skeleton/builtin.h"
#include "core/skeleton/scaling.h"
#include "datasets/corpus.h"
#include "formats/storage/hdf5.h"

static const char FORMAT[] = "densemark-subject";
enum { VERSION = 2 };

dm_path dm_subject_path(const char *folder, const char *id) {
    return dm_path_join(dm_path_join(folder, "subjects").text, dm_path_suffixed(id, ".h5").text);
}

static dm_path clip_array(int clip, const char *name) {
    dm_path path;
    dm_print(path.text, sizeof path.text, "clips/%d/%s", clip, name);
    return path;
}

/* The first figure lies at the top, in the header and among the arrays. */
static dm_path scales_array(int figure) {
    dm_path path = {"scales"};
    if (figure > 0)
        dm_print(path.text, sizeof path.text, "figures/%d/scales", figure);
    return path;
}

/* The names that give the arrays' rows and columns their meaning. */
static json_t *describe_skeleton(const dm_skeleton *skeleton) {
    json_t *bodies = json_array(), *coordinates = json_array();
    for (int b = 0; b < skeleton->body_count; b++)
        json_array_append_new(bodies, json_string(skeleton->bodies[b].name));
    for (int c = 0; c < skeleton->coordinate_count; c++)
        json_array_append_new(coordinates, json_string(skeleton->coordinates[c].name));
    return json_pack("{so so}", "bodies", bodies, "coordinates", coordinates);
}

static dm_status write_clip(dm_h5 *file, int index, const dm_clip *clip, json_t *clips,
                            dm_error *error) {
    const dm_motion *motion = &clip->motion;
    size_t frames = (size_t)motion->frame_count;
    DM_TRY(dm_json_append(
        clips,
        json_pack("{so so si sf sb so si}", "name", dm_json_string(clip->name), "source",
                  dm_json_string(clip->source), "frames", motion->frame_count, "rate", motion->rate,
                  "has_arms", clip->has_arms, "marker_rmse_mm",
                  dm_json_number(1000 * clip->marker_error, 2), "figure", clip->figure),
        error));
    DM_TRY(dm_h5_write(file, clip_array(index, "times").text, DM_H5_DOUBLE, (dm_shape){1, {frames}},
                       motion->times, error));
    return dm_h5_write(file, clip_array(index, "poses").text, DM_H5_DOUBLE_AS_FLOAT,
                       (dm_shape){2, {frames, (size_t)motion->coordinate_count}}, motion->poses,
                       error);
}

static dm_status write_figure(dm_h5 *file, int index, const dm_figure *figure, json_t *header,
                              dm_error *error) {
    DM_SCRATCH(scratch);
    const dm_skeleton *skeleton = &figure->skeleton;
    dm_vec3 *scales;
    json_t *facts;
    DM_TRY(dm_json_keep(
        json_pack("{so sf sb sf sb}", "marker_set", dm_json_string(figure->marker_set), "height_m",
                  figure->person.height, "height_estimated", figure->height_estimated, "mass_kg",
                  figure->person.mass, "mass_estimated", figure->mass_estimated),
        &facts, &scratch, error));
    if ((index ? json_array_append(json_object_get(header, "more_figures"), facts)
               : json_object_update(header, facts)) != 0)
        return DM_NO_MEMORY(error);
    DM_ALLOC(scales, skeleton->body_count, &scratch, error);
    for (int b = 0; b < skeleton->body_count; b++)
        scales[b] = skeleton->bodies[b].scale;
    return dm_h5_write(file, scales_array(index).text, DM_H5_DOUBLE,
                       (dm_shape){2, {(size_t)skeleton->body_count, 3}}, scales, error);
}

dm_status dm_subject_write(const char *folder, const dm_subject *subject, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_h5 *file;
    json_t *header;
    DM_TRY(dm_h5_create(dm_subject_path(folder, subject->id).text, &file, &scratch, error));
    DM_TRY(dm_json_keep(json_pack("{ss si ss ss so s[] s[]}", "format", FORMAT, "version", VERSION,
                                  "id", subject->id, "units", "metres, radians, seconds; Y up",
                                  "skeleton", describe_skeleton(&subject->figures->skeleton),
                                  "more_figures", "clips"),
                        &header, &scratch, error));
    for (int i = 0; i < subject->figure_count; i++)
        DM_TRY(write_figure(file, i, &subject->figures[i], header, error));
    for (int i = 0; i < subject->clip_count; i++)
        DM_TRY(write_clip(file, i, &subject->clips[i], json_object_get(header, "clips"), error));
    DM_TRY(dm_h5_write_header(file, header, error));
    return dm_h5_save(file, error);
}

static dm_status read_clip(dm_h5 *file, int index, const json_t *entry, const dm_subject *subject,
                           dm_clip *clip, dm_arena *arena, dm_error *error) {
    const dm_skeleton *skeleton = &subject->figures->skeleton;
    int frames, has_arms;
    double rate;
    DM_TRY(dm_json_unpack(entry, file->path, error, "{ss ss si sF sb sF s?i}", "name", &clip->name,
                          "source", &clip->source, "frames", &frames, "rate", &rate, "has_arms",
                          &has_arms, "marker_rmse_mm", &clip->marker_error, "figure",
                          &clip->figure));
    if (frames < 1 || !(rate > 0) || clip->figure < 0 || clip->figure >= subject->figure_count)
        return DM_BAD_INPUT(
            error, "%s: the clip %s has no frames, rate or figure; curate the subject again",
            file->path, clip->name);
    clip->has_arms = has_arms;
    clip->marker_error /= 1000;
    dm_shape poses = {2, {(size_t)frames, (size_t)skeleton->coordinate_count}};
    DM_TRY(dm_h5_check_shape(file, clip_array(index, "poses").text, poses, error));
    DM_TRY(dm_h5_check_room(file, clip->name, (double)frames * skeleton->coordinate_count, error));
    DM_TRY(dm_motion_create(&clip->motion, skeleton, frames, rate, arena, error));
    DM_TRY(dm_h5_read(file, clip_array(index, "times").text, DM_H5_DOUBLE,
                      (dm_shape){1, {(size_t)frames}}, clip->motion.times, error));
    return dm_h5_read(file, clip_array(index, "poses").text, DM_H5_DOUBLE, poses,
                      clip->motion.poses, error);
}

static dm_status read_figure(dm_h5 *file, int index, const json_t *facts,
                             const dm_skeleton *generic, dm_figure *figure, dm_arena *arena,
                             dm_error *error) {
    dm_vec3 *scales;
    int height_estimated, mass_estimated;
    DM_TRY(dm_json_unpack(facts, file->path, error, "{ss sF sb sF sb}", "marker_set",
                          &figure->marker_set, "height_m", &figure->person.height,
                          "height_estimated", &height_estimated, "mass_kg", &figure->person.mass,
                          "mass_estimated", &mass_estimated));
    figure->height_estimated = height_estimated;
    figure->mass_estimated = mass_estimated;
    DM_ALLOC(scales, generic->body_count, arena, error);
    DM_TRY(dm_h5_read(file, scales_array(index).text, DM_H5_DOUBLE,
                      (dm_shape){2, {(size_t)generic->body_count, 3}}, scales, error));
    DM_TRY(dm_skeleton_copy(generic, &figure->skeleton, arena, error));
    dm_skeleton_scale(generic, scales, &figure->skeleton);
    dm_skeleton_set_mass(&figure->skeleton, figure->person.mass);
    return DM_OK;
}

static dm_status read_figures(dm_h5 *file, const json_t *header, dm_subject *subject,
                              dm_arena *arena, dm_error *error) {
    const json_t *more = json_object_get(header, "more_figures");
    dm_skeleton generic;
    json_t *expected;
    DM_TRY(dm_builtin_skeleton(&generic, arena, error));
    dm_builtin_widen_ranges(&generic);
    DM_TRY(dm_json_keep(describe_skeleton(&generic), &expected, arena, error));
    if (!json_equal(expected, json_object_get(header, "skeleton")))
        return DM_BAD_INPUT(error,
                            "%s: its skeleton is not the built-in one; curate the subject again",
                            file->path);
    subject->figure_count = 1 + (int)json_array_size(more);
    DM_ALLOC(subject->figures, subject->figure_count, arena, error);
    for (int i = 0; i < subject->figure_count; i++)
        DM_TRY(read_figure(file, i, i ? json_array_get(more, (size_t)i - 1) : header, &generic,
                           &subject->figures[i], arena, error));
    return DM_OK;
}

dm_status dm_subject_read(const char *folder, const char *id, dm_subject *subject, dm_arena *arena,
                          dm_error *error) {
    DM_SCRATCH(scratch);
    dm_h5 *file;
    json_t *header, *clips;
    *subject = (dm_subject){.id = id};
    DM_TRY(dm_h5_open(dm_subject_path(folder, id).text, &file, &scratch, error));
    DM_TRY(dm_h5_read_header(file, FORMAT, VERSION, &header, arena, error));
    DM_TRY(dm_json_unpack(header, file->path, error, "{so}", "clips", &clips));
    DM_TRY(read_figures(file, header, subject, arena, error));
    subject->clip_count = (int)json_array_size(clips);
    DM_ALLOC(subject->clips, subject->clip_count, arena, error);
    for (int i = 0; i < subject->clip_count; i++)
        DM_TRY(read_clip(file, i, json_array_get(clips, (size_t)i), subject, &subject->clips[i],
                         arena, error));
    return DM_OK;
}

#include "infer/enhancer.h"

#include "core/base/os.h"
#include "core/base/resource.h"
#include "core/skeleton/builtin.h"
#include "infer/part_file.h"

extern const dm_resource dm_enhancer_files[];

static const char FORMAT[] = "densemark-enhancer";
enum { VERSION = 2 };

dm_status dm_part_create(dm_part *part, dm_network_shape shape, dm_arena *arena, dm_error *error) {
    shape.inputs = part->body ? dm_body_feature_count(part->body) : 3 * part->inputs.count + 2;
    shape.outputs = 3 * part->outputs.count;
    if (!dm_network_shape_valid(&shape))
        return DM_BAD_INPUT(
            error, "the network \"%s\" (%s) has a size that is out of range; train another",
            part->name, dm_network_architecture(&shape));
    DM_TRY(dm_network_create(&part->network, shape, arena, error));
    DM_ALLOC(part->mean, shape.inputs, arena, error);
    DM_ALLOC(part->deviation, shape.inputs, arena, error);
    for (int i = 0; i < shape.inputs; i++)
        part->deviation[i] = 1;
    return DM_OK;
}

dm_status dm_enhancer_add_part(dm_enhancer *enhancer, dm_part part, dm_arena *arena,
                               dm_error *error) {
    DM_GROW(enhancer->parts, enhancer->part_count + 1, arena, error);
    enhancer->parts[enhancer->part_count++] = part;
    return DM_OK;
}

dm_status dm_enhancer_add_standard_part(dm_enhancer *enhancer, int which, dm_network_shape shape,
                                        dm_arena *arena, dm_error *error) {
    static const struct {
        const char *name, *inputs;
        int first_marker, markers;
    } PARTS[DM_STANDARD_PARTS] = {
        {"body",
         "Neck RShoulder LShoulder RHip LHip RKnee LKnee RAnkle LAnkle RHeel LHeel RSmallToe "
         "LSmallToe RBigToe LBigToe",
         DM_KEYPOINT_COUNT, DM_BODY_MARKER_COUNT},
        {"arm", "Neck RShoulder LShoulder RElbow LElbow RWrist LWrist",
         DM_KEYPOINT_COUNT + DM_BODY_MARKER_COUNT, DM_ARM_MARKER_COUNT}};
    dm_part part = {.name = PARTS[which].name};
    DM_TRY(dm_names_split(&part.inputs, PARTS[which].inputs, arena, error));
    DM_TRY(dm_builtin_marker_names(PARTS[which].first_marker, PARTS[which].markers, &part.outputs,
                                   arena, error));
    DM_TRY(dm_part_create(&part, shape, arena, error));
    return dm_enhancer_add_part(enhancer, part, arena, error);
}

dm_status dm_enhancer_describe(const dm_enhancer *enhancer, json_t **header, dm_arena *arena,
                               dm_error *error) {
    DM_TRY(dm_json_keep(json_pack("{ss si ss so sf si s[] sO?}", "format", FORMAT, "version",
                                  VERSION, "units", "metres, kilograms; Y up", "reference",
                                  dm_json_names(&enhancer->reference), "rate_hz", enhancer->rate,
                                  "window_frames", enhancer->window, "networks", "origin",
                                  enhancer->origin),
                        header, arena, error));
    for (int i = 0; i < enhancer->part_count; i++)
        DM_TRY(dm_json_append(json_object_get(*header, "networks"),
                              dm_part_describe(&enhancer->parts[i]), error));
    return DM_OK;
}

dm_status dm_enhancer_write_arrays(dm_h5 *file, const dm_enhancer *enhancer, dm_error *error) {
    for (int i = 0; i < enhancer->part_count; i++)
        DM_TRY(dm_part_write(file, &enhancer->parts[i], error));
    return DM_OK;
}

dm_status dm_enhancer_save(const char *path, const dm_enhancer *enhancer, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_h5 *file;
    json_t *header;
    DM_TRY(dm_h5_create(path, &file, &scratch, error));
    DM_TRY(dm_enhancer_describe(enhancer, &header, &scratch, error));
    DM_TRY(dm_h5_write_header(file, header, error));
    DM_TRY(dm_enhancer_write_arrays(file, enhancer, error));
    return dm_h5_save(file, error);
}

dm_status dm_enhancer_read(dm_h5 *file, const json_t *header, dm_enhancer *enhancer,
                           dm_arena *arena, dm_error *error) {
    enum { LONGEST_WINDOW = 100000, MOST_NETWORKS = 16, FASTEST = 10000 };
    json_t *reference, *networks;
    *enhancer = (dm_enhancer){.origin = json_object_get(header, "origin")};
    DM_TRY(dm_json_check_format(header, file->path, FORMAT, VERSION, error));
    DM_TRY(dm_format(&enhancer->name, arena, error, "%s", file->path));
    DM_TRY(dm_json_unpack(header, file->path, error, "{so sF si so}", "reference", &reference,
                          "rate_hz", &enhancer->rate, "window_frames", &enhancer->window,
                          "networks", &networks));
    DM_TRY(dm_json_to_names(reference, file->path, &enhancer->reference, arena, error));
    enhancer->part_count = (int)json_array_size(networks);
    if (enhancer->part_count == 0 || enhancer->part_count > MOST_NETWORKS ||
        enhancer->rate > FASTEST || enhancer->reference.count == 0 || enhancer->rate < 0 ||
        enhancer->window < 0 || enhancer->window > LONGEST_WINDOW)
        return DM_BAD_INPUT(error, "%s: the header is damaged; restore the file or train it again",
                            file->path);
    DM_ALLOC(enhancer->parts, enhancer->part_count, arena, error);
    for (int i = 0; i < enhancer->part_count; i++) {
        DM_TRY(dm_part_read(file, json_array_get(networks, (size_t)i), &enhancer->parts[i], arena,
                            error));
        if (enhancer->parts[i].body && !(enhancer->window > 0 && enhancer->rate > 0))
            return DM_BAD_INPUT(
                error, "%s: it lacks its window or rate; restore the file or train it again",
                file->path);
    }
    return DM_OK;
}

dm_status dm_enhancer_load(const char *path, dm_enhancer *enhancer, dm_arena *arena,
                           dm_error *error) {
    if (path && (dm_is_folder(path) || dm_is_folder(dm_path_suffixed(path, "_lower").text)))
        return dm_enhancer_load_opencap(path, enhancer, arena, error);
    DM_SCRATCH(scratch);
    const char *name = path ? path : DM_BUILTIN_ENHANCER;
    const dm_resource *builtin = dm_enhancer_files;
    dm_h5 *file;
    json_t *header;
    while (builtin->name && !dm_text_equal(name, dm_path_stem(builtin->name).text))
        builtin++;
    if (builtin->name && !(path && dm_is_file(path)))
        DM_TRY(dm_h5_open_memory(name, builtin->begin, (size_t)(builtin->end - builtin->begin),
                                 &file, &scratch, error));
    else if (path)
        DM_TRY(dm_h5_open(path, &file, &scratch, error));
    else
        return DM_BAD_ARGUMENT(error, "this build has no built-in enhancer; pass --enhancer");
    DM_TRY(dm_h5_read_header(file, FORMAT, VERSION, &header, arena, error));
    return dm_enhancer_read(file, header, enhancer, arena, error);
}

dm_status dm_enhancer_prepare(dm_enhancer *enhancer, const dm_kernels *kernels, dm_arena *arena,
                              dm_error *error) {
    for (dm_part *part = enhancer->parts; part < enhancer->parts + enhancer->part_count; part++)
        DM_TRY(
            dm_packed_network_create(&part->packed, &part->network, kernels, false, arena, error));
    return DM_OK;
}

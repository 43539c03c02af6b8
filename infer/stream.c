#include "infer/stream.h"

#include "infer/enhance.h"
#include "infer/keypoints.h"
#include "infer/windows.h"

struct dm_stream_part {
    dm_binding binding;
    dm_keypoint_source *sources; /* [binding.keypoint_count] */
    int *columns;                /* [binding.marker_count], among the stream's markers */
    float *keypoints, *markers;
    dm_pass pass; /* with a sequence for each window that is under way */
    int window;
    long frames; /* so far */
};

static dm_status create_part(dm_stream *stream, const dm_enhancer *enhancer, int index,
                             dm_arena *arena, dm_error *error) {
    struct dm_stream_part *p = &stream->parts[index];
    const dm_part *part = &enhancer->parts[index];
    dm_names wanted;
    if (!dm_network_is_causal(&part->network.shape))
        return DM_BAD_INPUT(error,
                            "%s: a %s needs later frames, so it cannot stream; train an lstm",
                            enhancer->name, dm_network_architecture(&part->network.shape));
    DM_TRY(dm_binding_create_own(&p->binding, enhancer, part, &wanted, arena, error));
    DM_ALLOC(p->sources, wanted.count, arena, error);
    DM_ALLOC(p->keypoints, 3 * wanted.count, arena, error);
    DM_ALLOC(p->columns, part->outputs.count, arena, error);
    DM_ALLOC(p->markers, 3 * part->outputs.count, arena, error);
    for (int i = 0; i < wanted.count; i++) {
        dm_keypoint_source source = p->sources[i] =
            dm_keypoint_find(&stream->frame, wanted.items[i]);
        if (index == 0 && source.column < 0 && (source.right < 0 || source.left < 0))
            return DM_BAD_INPUT(error, "%s: it needs the keypoint %s; add that to the stream's",
                                enhancer->name, wanted.items[i]);
    }
    for (int m = 0; m < part->outputs.count; m++)
        p->columns[m] = dm_names_find(&stream->markers, part->outputs.items[m]);
    p->window = part->network.shape.layers > 0 ? enhancer->window : 0;
    return dm_pass_create(&p->pass, &part->packed, 1, p->window > 1 ? 2 : 1, arena, error);
}

dm_status dm_stream_create(dm_stream *stream, const dm_enhancer *enhancer,
                           const dm_names *keypoints, dm_person person, dm_arena *arena,
                           dm_error *error) {
    *stream = (dm_stream){.part_count = enhancer->part_count, .person = person};
    DM_TRY(dm_trial_create(&stream->frame, "stream", keypoints, 1, 1, arena, error));
    DM_TRY(dm_enhance_list_markers(enhancer, &stream->markers, arena, error));
    DM_ALLOC(stream->parts, stream->part_count, arena, error);
    for (int i = 0; i < stream->part_count; i++)
        DM_TRY(create_part(stream, enhancer, i, arena, error));
    return DM_OK;
}

/* Returns the first point, which the others are taken from; hidden if any is. */
static dm_vec3 gather(const dm_stream *stream, struct dm_stream_part *p) {
    dm_vec3 origin = dm_keypoint_at(&stream->frame, 0, p->sources[0]);
    for (int i = 0; i < p->binding.keypoint_count; i++) {
        dm_vec3 point = dm_sub(dm_keypoint_at(&stream->frame, 0, p->sources[i]), origin);
        if (!dm_is_seen(point))
            return dm_hidden();
        for (int k = 0; k < 3; k++)
            p->keypoints[3 * i + k] = (float)point.e[k];
    }
    return origin;
}

static void step_part(const dm_stream *stream, struct dm_stream_part *p, dm_vec3 *markers) {
    const dm_network_shape *shape = &p->binding.part->network.shape;
    dm_sequence frame = {p->keypoints, p->markers, stream->person, 1};
    dm_vec3 origin = gather(stream, p);
    double shares[2] = {1, 0};
    if (!dm_is_seen(origin))
        return;
    for (int s = 0; s < p->pass.most_sequences; s++) {
        dm_binding_features(&p->binding, &frame, p->pass.inputs + (ptrdiff_t)s * shape->inputs, 0);
        if (p->window == 0)
            continue;
        int step = (int)((p->frames + (long)s * (p->window / 2)) % p->window);
        shares[s] = dm_window_share(shape, step, p->window);
        if (step == 0 && p->frames > 0)
            dm_pass_forget(&p->pass, s);
    }
    dm_pass_forward(&p->pass, 1, p->pass.most_sequences, p->frames++ > 0);
    float *outputs = p->pass.outputs, second = (float)(shares[1] / (shares[0] + shares[1]));
    for (int i = 0; i < shape->outputs && second > 0; i++)
        outputs[i] += second * (outputs[shape->outputs + i] - outputs[i]);
    dm_binding_place(&p->binding, &frame, outputs, 0);
    for (ptrdiff_t m = 0; m < p->binding.marker_count; m++)
        markers[p->columns[m]] =
            dm_add(origin, dm_vec(p->markers[3 * m], p->markers[3 * m + 1], p->markers[3 * m + 2]));
}

void dm_stream_step(dm_stream *stream, dm_vec3 *markers) {
    for (int m = 0; m < stream->markers.count; m++)
        markers[m] = dm_hidden();
    for (int i = 0; i < stream->part_count; i++)
        step_part(stream, &stream->parts[i], markers);
}

void dm_stream_restart(dm_stream *stream) {
    for (int i = 0; i < stream->part_count; i++)
        stream->parts[i].frames = 0;
}

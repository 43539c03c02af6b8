#include "infer/stream.h"

#include "infer/enhance.h"
#include "infer/keypoints.h"
#include "infer/windows.h"

/* A window that is under way. With the plain features it keeps only the present frame. */
typedef struct {
    float *keypoints;
    dm_sequence sequence;
    dm_vec3 origin;
} open_window;

struct dm_stream_part {
    dm_binding binding;
    dm_keypoint_source *sources; /* these four for each of the binding's keypoints */
    dm_vec3 *points;
    long *seen_until; /* the frame at which its last sample grows too old */
    bool *seen;
    int *columns; /* these two for each marker: its place among the stream's */
    bool *shown;
    open_window windows[2];
    dm_pass pass; /* with a sequence for each of those */
    int window, longest_gap;
    long frames; /* so far */
};

static dm_status create_windows(struct dm_stream_part *p, dm_person person, dm_arena *arena,
                                dm_error *error) {
    const dm_binding *b = &p->binding;
    size_t frames = b->part->body ? (size_t)p->window : 1;
    for (open_window *w = p->windows; w < p->windows + 2; w++) {
        DM_ALLOC(w->keypoints, 3 * frames * (size_t)b->inputs.points.count, arena, error);
        w->sequence = (dm_sequence){.keypoints = w->keypoints, .person = person};
        DM_ALLOC(w->sequence.markers, 3 * frames * (size_t)b->outputs.points.count, arena, error);
        DM_ALLOC(w->sequence.work, frames * b->work_size, arena, error);
    }
    return dm_pass_create(&p->pass, &b->part->packed, 1, p->window > 1 ? 2 : 1, arena, error);
}

static dm_status create_part(dm_stream *stream, const dm_enhancer *enhancer, int index,
                             dm_arena *arena, dm_error *error) {
    struct dm_stream_part *p = &stream->parts[index];
    const dm_part *part = &enhancer->parts[index];
    dm_names wanted;
    if (!dm_network_is_causal(&part->network.shape))
        return DM_BAD_INPUT(
            error, "%s: a %s needs later frames, so it cannot stream; use %s, or train an lstm",
            enhancer->name, dm_network_architecture(&part->network.shape), DM_LIVE_ENHANCER);
    DM_TRY(dm_binding_create_own(&p->binding, enhancer, part, &wanted, arena, error));
    DM_ALLOC(p->sources, wanted.count, arena, error);
    DM_ALLOC(p->points, wanted.count, arena, error);
    DM_ALLOC(p->seen_until, wanted.count, arena, error);
    DM_ALLOC(p->seen, wanted.count, arena, error);
    DM_ALLOC(p->columns, part->outputs.count, arena, error);
    DM_ALLOC(p->shown, part->outputs.count, arena, error);
    for (int i = 0; i < wanted.count; i++) {
        dm_keypoint_source source = p->sources[i] =
            dm_keypoint_find(&stream->frame, wanted.items[i]);
        if (index == 0 && dm_part_needs(part, i) && source.column < 0 &&
            (source.right < 0 || source.left < 0))
            return DM_BAD_INPUT(error, "%s: it needs the keypoint %s; add that to the stream's",
                                enhancer->name, wanted.items[i]);
    }
    for (int m = 0; m < part->outputs.count; m++)
        p->columns[m] = dm_names_find(&stream->markers, part->outputs.items[m]);
    p->window = part->body || part->network.shape.layers > 0 ? enhancer->window : 0;
    p->longest_gap = (int)(DM_LONGEST_BRIDGED_GAP * enhancer->rate);
    return create_windows(p, stream->person, arena, error);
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

/* False if the part cannot run on this frame. */
static bool gather(const dm_stream *stream, struct dm_stream_part *p) {
    const dm_part *part = p->binding.part;
    bool complete = true;
    for (int i = 0; i < p->binding.inputs.points.count; i++) {
        p->points[i] = dm_keypoint_at(&stream->frame, 0, p->sources[i]);
        complete = complete && dm_is_seen(p->points[i]);
        if (dm_is_seen(p->points[i]) || p->frames == 0)
            p->seen_until[i] = dm_is_seen(p->points[i]) ? p->frames + 1 + p->longest_gap : 0;
        p->seen[i] = p->frames < p->seen_until[i];
    }
    if (part->body)
        dm_body_features_show(part->body, p->seen, p->shown);
    return complete || part->body;
}

static dm_stretch_of last_frame(const open_window *w) {
    return (dm_stretch_of){&w->sequence, w->sequence.frames - 1, 1};
}

static void add_frame(const struct dm_stream_part *p, open_window *w, bool afresh) {
    ptrdiff_t count = p->binding.inputs.points.count;
    if (afresh) {
        w->sequence.frames = 0;
        w->origin = dm_hidden();
    }
    float *values = w->keypoints + 3 * count * w->sequence.frames++;
    for (ptrdiff_t i = 0; i < count; i++) {
        w->origin = dm_is_seen(w->origin) ? w->origin : p->points[i];
        for (int k = 0; k < 3; k++)
            values[3 * i + k] = (float)(p->points[i].e[k] - w->origin.e[k]);
    }
}

static void step_part(const dm_stream *stream, struct dm_stream_part *p, dm_vec3 *markers) {
    const dm_part *part = p->binding.part;
    const dm_network_shape *shape = &part->network.shape;
    double shares[2] = {0, 0};
    int open = p->window > 1 ? 2 : 1;
    if (!gather(stream, p))
        return;
    for (int s = 0; s < open; s++) {
        int step = p->window ? (int)((p->frames + (long)s * (p->window / 2)) % p->window) : 1;
        add_frame(p, &p->windows[s], !part->body || step == 0 || p->frames == 0);
        dm_binding_features(&p->binding, last_frame(&p->windows[s]),
                            (dm_strided){p->pass.inputs + (ptrdiff_t)s * shape->inputs, 0});
        if (dm_is_seen(p->windows[s].origin))
            shares[s] = p->window ? dm_window_share(shape, step, p->window) : 1;
        if (step == 0 && p->frames > 0)
            dm_pass_forget(&p->pass, s);
    }
    dm_pass_forward(&p->pass, 1, open, p->frames++ > 0);
    for (int s = 0; s < open; s++) {
        const open_window *w = &p->windows[s];
        const float *at =
            w->sequence.markers + (ptrdiff_t)(w->sequence.frames - 1) * shape->outputs;
        dm_binding_place(&p->binding, last_frame(w),
                         (dm_strided){p->pass.outputs + (ptrdiff_t)s * shape->outputs, 0});
        for (int m = 0; m < part->outputs.count && shares[s] > 0; m++, at += 3) {
            dm_vec3 *sum = &markers[p->columns[m]],
                    own = dm_add(w->origin, dm_vec(at[0], at[1], at[2]));
            if (!part->body || p->shown[m])
                *sum = dm_add_times(dm_is_seen(*sum) ? *sum : dm_vec(0, 0, 0),
                                    shares[s] / (shares[0] + shares[1]), own);
        }
    }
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

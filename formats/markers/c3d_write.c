#include <stdint.h>
#include <string.h>

#include "core/base/number.h"
#include "core/base/os.h"
#include "formats/markers/c3d.h"
#include "formats/markers/c3d_parameters.h"

enum { POINT = 1, ANALOG, FORCE_PLATFORM, TRIAL };
enum { LARGEST_BYTE = 255, LARGEST_WORD = 65535, LONGEST_LABEL = 127 };

typedef struct {
    const dm_trial *trial;
    double unit;
    float scale; /* negative for floats; its size lets other programs convert to integers */
    int first_frame, frames, data_block;
} file_plan;

static void put_byte(dm_buffer *out, int value) {
    unsigned char byte = (unsigned char)value;
    dm_buffer_add(out, &byte, 1);
}

static void put_word(dm_buffer *out, uint32_t value) {
    unsigned char bytes[2] = {(unsigned char)value, (unsigned char)(value >> 8)};
    dm_buffer_add(out, bytes, 2);
}

static void put_long(dm_buffer *out, uint32_t value) {
    put_word(out, value);
    put_word(out, value >> 16);
}

static void put_float(dm_buffer *out, double value) {
    float single = (float)value;
    uint32_t bits;
    memcpy(&bits, &single, sizeof bits);
    put_long(out, bits);
}

static void pad_block(dm_buffer *out) {
    static const char ZEROS[DM_C3D_BLOCK];
    dm_buffer_add(out, ZEROS, (DM_C3D_BLOCK - out->size % DM_C3D_BLOCK) % DM_C3D_BLOCK);
}

/* Begins a record whose rest, up to and with its empty description, takes `size` bytes. */
static void begin_record(dm_buffer *out, int group, const char *name, size_t size) {
    put_byte(out, (int)strlen(name));
    put_byte(out, group);
    dm_buffer_add(out, name, strlen(name));
    put_word(out, (uint32_t)(2 + size));
}

static void put_group(dm_buffer *out, int group, const char *name) {
    begin_record(out, -group, name, 1);
    put_byte(out, 0);
}

static void put_scalar(dm_buffer *out, int group, const char *name, int type, double value) {
    begin_record(out, group, name, 3 + (size_t)type);
    put_byte(out, type);
    put_byte(out, 0);
    if (type == DM_C3D_FLOAT)
        put_float(out, value);
    else
        put_word(out, (uint32_t)fmin(value, LARGEST_WORD));
    put_byte(out, 0);
}

static void put_frame_field(dm_buffer *out, const char *name, int frame) {
    begin_record(out, TRIAL, name, 8);
    dm_buffer_add(out, (const char[]){DM_C3D_INTEGER, 1, 2}, 3);
    put_long(out, (uint32_t)frame);
    put_byte(out, 0);
}

/* One string if `count` is negative, and otherwise a list. */
static void put_texts(dm_buffer *out, const char *name, const char *const *texts, int count) {
    int width = 1, rows = count < 0 ? 1 : count;
    for (int i = 0; i < rows && texts; i++)
        width = dm_max(width, (int)strlen(texts[i]));
    begin_record(out, POINT, name, 4 + (size_t)(count >= 0) + (size_t)width * rows);
    put_byte(out, DM_C3D_TEXT);
    put_byte(out, count < 0 ? 1 : 2);
    put_byte(out, width);
    if (count >= 0)
        put_byte(out, count);
    for (int i = 0; i < rows; i++)
        dm_buffer_print(out, "%-*s", width, texts ? texts[i] : "");
    put_byte(out, 0);
}

static void put_parameters(dm_buffer *out, const file_plan *plan) {
    const dm_names *names = &plan->trial->names;
    const char *unit = dm_unit_name(plan->unit);
    dm_buffer_add(out, (const char[]){1, DM_C3D_KEY, (char)(plan->data_block - 2), DM_C3D_INTEL},
                  4);
    put_group(out, POINT, "POINT");
    put_scalar(out, POINT, "USED", DM_C3D_INTEGER, names->count);
    put_scalar(out, POINT, "FRAMES", DM_C3D_INTEGER, plan->frames);
    if (plan->frames > LARGEST_WORD)
        put_scalar(out, POINT, "LONG_FRAMES", DM_C3D_FLOAT, plan->frames);
    put_scalar(out, POINT, "DATA_START", DM_C3D_INTEGER, plan->data_block);
    put_scalar(out, POINT, "SCALE", DM_C3D_FLOAT, plan->scale);
    put_scalar(out, POINT, "RATE", DM_C3D_FLOAT, plan->trial->rate);
    put_texts(out, "UNITS", &unit, -1);
    for (int first = 0, part = 1; first == 0 || first < names->count;
         first += LARGEST_BYTE, part++) {
        char name[32];
        int count = dm_min(LARGEST_BYTE, names->count - first);
        dm_print(name, sizeof name, part > 1 ? "LABELS%d" : "LABELS", part);
        put_texts(out, name, count > 0 ? names->items + first : NULL, count);
        dm_print(name, sizeof name, part > 1 ? "DESCRIPTIONS%d" : "DESCRIPTIONS", part);
        put_texts(out, name, NULL, count);
    }
    put_group(out, ANALOG, "ANALOG");
    put_scalar(out, ANALOG, "USED", DM_C3D_INTEGER, 0);
    put_scalar(out, ANALOG, "GEN_SCALE", DM_C3D_FLOAT, 1);
    put_scalar(out, ANALOG, "RATE", DM_C3D_FLOAT, 0);
    put_group(out, FORCE_PLATFORM, "FORCE_PLATFORM");
    put_scalar(out, FORCE_PLATFORM, "USED", DM_C3D_INTEGER, 0);
    put_group(out, TRIAL, "TRIAL");
    put_frame_field(out, "ACTUAL_START_FIELD", plan->first_frame);
    put_frame_field(out, "ACTUAL_END_FIELD", plan->first_frame + plan->frames - 1);
    put_word(out, 0);
    pad_block(out);
}

static void put_header(dm_buffer *out, const file_plan *plan) {
    dm_buffer_add(out, (const char[]){2, DM_C3D_KEY}, 2);
    put_word(out, (uint32_t)plan->trial->names.count);
    put_word(out, 0);
    put_word(out, (uint32_t)dm_min(plan->first_frame, LARGEST_WORD));
    put_word(out, (uint32_t)dm_min(plan->first_frame + plan->frames - 1, LARGEST_WORD));
    put_word(out, 0);
    put_float(out, plan->scale);
    put_word(out, (uint32_t)plan->data_block);
    put_word(out, 0);
    put_float(out, plan->trial->rate);
    pad_block(out);
}

/* Gives each frame its place on the even clock, after that of the frame before. */
static dm_status place_frames(const char *path, file_plan *plan, int *slots, dm_error *error) {
    const double most_frames = 1e8;
    const dm_trial *trial = plan->trial;
    double start = trial->frame_count > 0 ? trial->times[0] : 0, slot = -1;
    for (int frame = 0; frame < trial->frame_count; frame++) {
        double step = frame > 0 ? (trial->times[frame] - trial->times[frame - 1]) * trial->rate : 1;
        slot += step < 1.75 ? 1 : round(step);
        if (slot > most_frames)
            return DM_BAD_INPUT(error,
                                "%s: the times of %s span too many frames for C3D; check them",
                                path, trial->path);
        slots[frame] = (int)slot;
    }
    plan->frames = (int)slot + 1;
    plan->first_frame = 1 + (int)dm_clamp(round(start * trial->rate), 0, most_frames);
    return DM_OK;
}

static dm_status plan_file(const char *path, file_plan *plan, dm_arena *arena, dm_error *error) {
    const dm_trial *trial = plan->trial;
    const double largest_integer = 32000;
    double largest = 1;
    for (size_t i = 0; i < (size_t)trial->frame_count * trial->names.count; i++)
        largest = fmax(largest, dm_norm(trial->positions[i]) / plan->unit);
    plan->scale = (float)(-largest / largest_integer);
    for (int m = 0; m < trial->names.count; m++)
        if (strlen(trial->names.items[m]) > LONGEST_LABEL)
            return DM_BAD_INPUT(error, "%s: the name \"%s\" is too long for C3D; shorten it", path,
                                trial->names.items[m]);
    dm_buffer rehearsal = {.arena = arena};
    put_parameters(&rehearsal, plan);
    plan->data_block = 2 + (int)(rehearsal.size / DM_C3D_BLOCK);
    if (plan->data_block - 2 > LARGEST_BYTE || trial->names.count > LARGEST_WORD)
        return DM_BAD_INPUT(error, "%s: %d labels do not fit a C3D file; write a .trc file", path,
                            trial->names.count);
    return rehearsal.failed ? DM_NO_MEMORY(error) : DM_OK;
}

dm_status dm_c3d_write(const char *path, const dm_trial *trial, double unit, dm_error *error) {
    DM_SCRATCH(scratch);
    file_plan plan = {.trial = trial, .unit = unit};
    dm_buffer out = {.arena = &scratch};
    int *slots;
    DM_ALLOC(slots, trial->frame_count, &scratch, error);
    DM_TRY(place_frames(path, &plan, slots, error));
    DM_TRY(plan_file(path, &plan, &scratch, error));
    put_header(&out, &plan);
    put_parameters(&out, &plan);
    for (int slot = 0, frame = 0; slot < plan.frames && !out.failed; slot++) {
        for (int m = 0; m < trial->names.count; m++) {
            dm_vec3 point = slots[frame] == slot ? dm_trial_frame(trial, frame)[m] : dm_hidden();
            for (int k = 0; k < 3; k++)
                put_float(&out, dm_is_seen(point) ? point.e[k] / unit : 0);
            put_float(&out, dm_is_seen(point) ? 0 : -1);
        }
        frame += slots[frame] == slot;
    }
    pad_block(&out);
    return dm_file_write_buffer(path, &out, error);
}

#include <stdint.h>

#include "core/base/limits.h"
#include "core/base/number.h"
#include "formats/markers/c3d.h"
#include "formats/markers/c3d_layout.h"

static dm_status read_labels(const dm_c3d_file *file, int count, dm_names *labels, dm_arena *arena,
                             dm_error *error) {
    dm_names stated = {0};
    DM_TRY(dm_c3d_strings(file, "POINT", "LABELS", &stated, arena, error));
    for (int i = 0; i < count; i++) {
        if (i < stated.count && *stated.items[i])
            DM_TRY(dm_names_add(labels, arena, error, "%s", stated.items[i]));
        else
            DM_TRY(dm_names_add(labels, arena, error, "unlabelled_%d", i + 1));
    }
    return DM_OK;
}

/* Vicon's models store their results as points, and list them by kind. */
static dm_status list_model_outputs(const dm_c3d_file *file, dm_names *labels, dm_arena *arena,
                                    dm_error *error) {
    static const char *const KINDS[] = {"ANGLES", "FORCES",  "MOMENTS",
                                        "POWERS", "SCALARS", "REACTIONS"};
    for (int i = 0; i < DM_COUNT(KINDS); i++)
        DM_TRY(dm_c3d_strings(file, "POINT", KINDS[i], labels, arena, error));
    dm_names_sort(labels);
    for (; labels->count > 0 && !*labels->items[0]; labels->count--)
        labels->items++;
    return DM_OK;
}

static dm_status read_unit(const dm_c3d_file *file, dm_trial *trial, dm_arena *arena,
                           dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names units = {0}, words = {0};
    DM_TRY(dm_c3d_strings(file, "POINT", "UNITS", &units, &scratch, error));
    if (units.count > 0)
        DM_TRY(dm_names_split(&words, units.items[0], &scratch, error));
    trial->file_unit = words.count > 0 ? dm_unit_parse(words.items[0]) : 0.001;
    if (trial->names.count == 0) {
        trial->file_unit = 0.001;
        return DM_OK;
    }
    if (trial->file_unit == 0)
        return DM_BAD_INPUT(error, "%s: POINT:UNITS is \"%s\", not a length; pass --units m or mm",
                            trial->path, units.items[0]);
    if (words.count > 0)
        return DM_OK;
    return dm_names_add(&trial->warnings, arena, error,
                        "%s: POINT:UNITS is missing, so the format's default, mm, is taken; pass "
                        "--units if that is wrong",
                        trial->path);
}

static void read_points(const dm_c3d_file *file, const dm_c3d_layout *layout, dm_trial *trial) {
    for (int frame = 0; frame < trial->frame_count; frame++) {
        const unsigned char *at = file->bytes + layout->start + frame * layout->frame_size;
        trial->times[frame] = (dm_max(layout->first_frame - 1, 0) + (double)frame) / trial->rate;
        for (int m = 0; m < layout->points; m++) {
            double v[4]; /* x, y, z, and a residual that is negative for a hidden point */
            for (int k = 0; k < 4; k++, at += layout->value_size)
                v[k] = layout->scale < 0 ? dm_c3d_float(file, at)
                                         : (int16_t)dm_c3d_word(file, at) * layout->scale;
            if (!(v[3] < 0) && isfinite(v[0] + v[1] + v[2]))
                dm_trial_frame(trial, frame)[m] =
                    dm_times(trial->file_unit, dm_vec(v[0], v[1], v[2]));
        }
    }
}

/* Laboratories keep these under their own names and units, so only plausible values count. */
static dm_status read_person(const dm_c3d_file *file, dm_person *person, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names labels = {0}, units = {0};
    DM_TRY(dm_c3d_strings(file, "SUBJECT", "LABELS", &labels, &scratch, error));
    DM_TRY(dm_c3d_strings(file, "SUBJECT", "UNITS", &units, &scratch, error));
    double height = dm_c3d_number(file, "PROCESSING", "HEIGHT", 0, 0) / 1000;
    double mass = dm_c3d_number(file, "PROCESSING", "BODYMASS", 0, 0);
    for (int i = 0; i < dm_min(labels.count, units.count); i++) {
        double value = dm_c3d_number(file, "SUBJECT", "VALUES", (size_t)i, 0);
        if (dm_text_equal_nocase(labels.items[i], "height"))
            height = value * dm_unit_parse(units.items[i]);
        if (dm_text_equal_nocase(units.items[i], "kg") &&
            (dm_text_equal_nocase(labels.items[i], "weight") ||
             dm_text_equal_nocase(labels.items[i], "mass")))
            mass = value;
    }
    dm_error implausible;
    if (dm_person_check((dm_person){.height = height}, "", &implausible) == DM_OK)
        person->height = round(height * 1e4) / 1e4;
    if (dm_person_check((dm_person){.mass = mass}, "", &implausible) == DM_OK)
        person->mass = round(mass * 1e3) / 1e3;
    return DM_OK;
}

static dm_status warn_of_faults(const dm_c3d_file *file, const dm_c3d_layout *layout,
                                dm_trial *trial, dm_arena *arena, dm_error *error) {
    dm_names *warnings = &trial->warnings;
    double used = dm_c3d_number(file, "POINT", "USED", 0, layout->points);
    int in_header = layout->header_points, seen = 0;
    if (file->broken_at)
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: the parameter at byte %zu is faulty; it and those after it are "
                            "not read",
                            trial->path, file->broken_at));
    if (used != in_header)
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: the header says %d points and POINT:USED says %g; by the file's "
                            "size there are %d",
                            trial->path, in_header, used, layout->points));
    if (trial->frame_count < layout->frames)
        DM_TRY(dm_names_add(warnings, arena, error,
                            "%s: the header says %.0f frames, but the file ends after %d",
                            trial->path, layout->frames, trial->frame_count));
    for (int m = 0; m < layout->points && !seen; m++)
        seen = dm_trial_seen(trial, m);
    if (!seen && layout->points > 0)
        DM_TRY(dm_names_add(warnings, arena, error, "%s: every sample is flagged as invalid",
                            trial->path));
    return DM_OK;
}

dm_status dm_c3d_read(const char *path, double unit, dm_trial *trial, dm_c3d_facts *facts,
                      dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_c3d_file file;
    dm_c3d_layout layout;
    dm_names labels = {0};
    DM_TRY(dm_c3d_open(path, &file, &layout, &scratch, error));
    DM_TRY(dm_limit_samples(path, layout.present_frames, layout.points,
                            layout.points ? file.size : SIZE_MAX, error));
    DM_TRY(read_labels(&file, layout.points, &labels, &scratch, error));
    DM_TRY(dm_trial_create(trial, path, &labels, layout.present_frames, layout.rate, arena, error));
    trial->first_frame = dm_max(layout.first_frame, 1);
    DM_TRY(list_model_outputs(&file, &trial->model_outputs, arena, error));
    trial->file_unit = unit;
    if (unit == 0)
        DM_TRY(read_unit(&file, trial, arena, error));
    read_points(&file, &layout, trial);
    DM_TRY(read_person(&file, &trial->person, error));
    static const char *const PROCESSORS[] = {"Intel", "DEC", "MIPS"};
    if (facts)
        *facts = (dm_c3d_facts){
            PROCESSORS[file.processor - DM_C3D_INTEL], layout.scale < 0,
            (int)dm_clamp(dm_c3d_number(&file, "ANALOG", "USED", 0, 0), 0, DM_C3D_LARGEST_WORD),
            (int)dm_clamp(dm_c3d_number(&file, "FORCE_PLATFORM", "USED", 0, 0), 0,
                          DM_C3D_LARGEST_WORD)};
    return warn_of_faults(&file, &layout, trial, arena, error);
}

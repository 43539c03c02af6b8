#include "formats/forces/c3d_plates.h"

#include <stdint.h>

#include "core/base/limits.h"
#include "core/base/number.h"
#include "core/base/trial.h"
#include "formats/markers/c3d_layout.h"

enum { CENTRE_AND_TORQUE = 1, FORCE_AND_MOMENT, FOUR_SENSORS, CALIBRATED };
enum { MOST_CHANNELS = 8, CORRECTION_TERMS = 12 };

typedef struct {
    const char *path;
    dm_c3d_file file;
    dm_c3d_layout layout;
    int channel_count, samples; /* the second for each frame of points */
    bool is_unsigned;
    double unit;
} analog_reader;

/* Lengths are in the file's unit. */
typedef struct {
    int type, channel_count;
    int channels[MOST_CHANNELS];
    double offsets[MOST_CHANNELS], scales[MOST_CHANNELS];
    double calibration[6][6], correction[CORRECTION_TERMS];
    dm_vec3 origin; /* the surface's centre from the sensor; for four sensors, x and y are theirs */
    dm_transform lab_from_plate;
    double lever_unit; /* the file's units in that of the moments' lever */
} plate;

static double plate_number(const analog_reader *r, const char *name, size_t index, double absent) {
    return dm_c3d_number(&r->file, "FORCE_PLATFORM", name, index, absent);
}

static dm_vec3 plate_vector(const analog_reader *r, const char *name, size_t index) {
    return dm_vec(plate_number(r, name, 3 * index, NAN), plate_number(r, name, 3 * index + 1, NAN),
                  plate_number(r, name, 3 * index + 2, NAN));
}

/* Files that do not state their format give unsigned samples away by their offsets. */
static dm_status find_analog_format(analog_reader *r, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names format = {0};
    int values = (int)(r->layout.frame_size / r->layout.value_size) - 4 * r->layout.points;
    r->channel_count =
        (int)dm_clamp(dm_c3d_number(&r->file, "ANALOG", "USED", 0, 0), 0, DM_C3D_LARGEST_WORD);
    if (r->layout.analog_samples > 0 && (r->channel_count == 0 || values % r->channel_count != 0))
        r->channel_count = values / r->layout.analog_samples;
    r->samples = r->channel_count > 0 ? values / r->channel_count : 0;
    DM_TRY(dm_c3d_strings(&r->file, "ANALOG", "FORMAT", &format, &scratch, error));
    bool stated = format.count > 0 && *format.items[0];
    r->is_unsigned = stated && dm_text_starts_nocase(format.items[0], "UNSIGNED");
    for (int c = 0; c < r->channel_count && !stated; c++)
        r->is_unsigned |=
            fabs(dm_c3d_number(&r->file, "ANALOG", "OFFSET", (size_t)c, 0) - 32768) < 8192;
    return DM_OK;
}

static dm_status read_channels(const analog_reader *r, size_t index, plate *p, dm_error *error) {
    size_t rows = dm_c3d_rows(&r->file, "FORCE_PLATFORM", "CHANNEL");
    p->channel_count = p->type == FOUR_SENSORS ? 8 : 6;
    if (rows < (size_t)p->channel_count)
        return DM_BAD_INPUT(error,
                            "%s: FORCE_PLATFORM:CHANNEL lists %zu channels for plate %zu, whose "
                            "type needs %d; correct it, or export the forces as .mot",
                            r->path, rows, index + 1, p->channel_count);
    for (int k = 0; k < p->channel_count; k++) {
        double channel = plate_number(r, "CHANNEL", index * rows + (size_t)k, 0);
        if (channel < 1 || channel > r->channel_count)
            return DM_BAD_INPUT(error,
                                "%s: FORCE_PLATFORM:CHANNEL gives plate %zu the channel %g, and "
                                "the file has %d; correct it, or export the forces as .mot",
                                r->path, index + 1, channel, r->channel_count);
        p->channels[k] = (int)channel - 1;
        p->offsets[k] = dm_c3d_number(&r->file, "ANALOG", "OFFSET", (size_t)p->channels[k], 0);
        if (!r->is_unsigned && p->offsets[k] > INT16_MAX &&
            dm_c3d_is_integer(&r->file, "ANALOG", "OFFSET"))
            p->offsets[k] -= 65536;
        p->scales[k] = dm_c3d_number(&r->file, "ANALOG", "SCALE", (size_t)p->channels[k], 1) *
                       dm_c3d_number(&r->file, "ANALOG", "GEN_SCALE", 0, 1);
    }
    return DM_OK;
}

static dm_status read_geometry(const analog_reader *r, size_t index, plate *p, dm_error *error) {
    dm_vec3 corners[4];
    for (size_t k = 0; k < 4; k++)
        corners[k] = plate_vector(r, "CORNERS", 4 * index + k);
    dm_vec3 x = dm_unit(dm_sub(corners[0], corners[1])),
            y = dm_unit_across(dm_sub(corners[0], corners[3]), x);
    dm_mat3 axes = {{x, y, dm_cross(x, y)}};
    p->lab_from_plate =
        (dm_transform){dm_transpose(&axes), dm_midpoint(dm_midpoint(corners[0], corners[1]),
                                                        dm_midpoint(corners[2], corners[3]))};
    p->origin = plate_vector(r, "ORIGIN", index);
    if (!isfinite(dm_norm(axes.row[2]) + dm_norm(p->lab_from_plate.origin) + dm_norm(p->origin)))
        return DM_BAD_INPUT(error,
                            "%s: FORCE_PLATFORM:CORNERS and ORIGIN do not place plate %zu; correct "
                            "them, or export the forces as .mot",
                            r->path, index + 1);
    /* The sensor is below the surface, and z points down. Many makers store the opposite. */
    if (p->type == FOUR_SENSORS)
        p->origin = dm_vec(fabs(p->origin.e[0]), fabs(p->origin.e[1]), -fabs(p->origin.e[2]));
    else if (p->origin.e[2] > 0)
        p->origin = dm_times(-1, p->origin);
    return DM_OK;
}

static dm_status read_plate(const analog_reader *r, size_t index, plate *p, dm_error *error) {
    double type = plate_number(r, "TYPE", index, 0);
    if (type < CENTRE_AND_TORQUE || type > CALIBRATED)
        return DM_BAD_INPUT(error,
                            "%s: FORCE_PLATFORM:TYPE of plate %zu is %g, and types 1 to 4 are "
                            "read; export the forces as .mot",
                            r->path, index + 1, type);
    *p = (plate){.type = (int)type, .lever_unit = 1};
    size_t rows = dm_c3d_rows(&r->file, "FORCE_PLATFORM", "CAL_MATRIX");
    for (size_t i = 0; i < 36 && p->type == CALIBRATED; i++) {
        double *entry = &p->calibration[i % 6][i / 6];
        *entry = plate_number(r, "CAL_MATRIX", (index * rows + i / 6) * rows + i % 6, NAN);
        if (isnan(*entry) || rows < 6)
            return DM_BAD_INPUT(error,
                                "%s: FORCE_PLATFORM:CAL_MATRIX has no matrix for plate %zu, of "
                                "type 4; add it, or export the forces as .mot",
                                r->path, index + 1);
    }
    for (size_t i = 0; i < CORRECTION_TERMS && p->type == FOUR_SENSORS; i++)
        p->correction[i] = plate_number(r, "FPCOPPOLY", index * CORRECTION_TERMS + i, 0);
    DM_TRY(read_channels(r, index, p, error));
    return read_geometry(r, index, p, error);
}

static void read_sample(const analog_reader *r, const plate *p, int sample,
                        double values[MOST_CHANNELS]) {
    const dm_c3d_layout *layout = &r->layout;
    size_t first =
        4 * (size_t)layout->points + (size_t)(sample % r->samples) * (size_t)r->channel_count;
    const unsigned char *frame =
        r->file.bytes + layout->start + (size_t)(sample / r->samples) * layout->frame_size;
    double scaled[MOST_CHANNELS] = {0};
    for (int k = 0; k < p->channel_count; k++) {
        const unsigned char *at = frame + (first + (size_t)p->channels[k]) * layout->value_size;
        double raw = layout->scale < 0 ? dm_c3d_float(&r->file, at)
                     : r->is_unsigned  ? dm_c3d_word(&r->file, at)
                                       : (int16_t)dm_c3d_word(&r->file, at);
        scaled[k] = (raw - p->offsets[k]) * p->scales[k];
    }
    for (int i = 0; i < MOST_CHANNELS; i++) {
        bool mixed = p->type == CALIBRATED && i < 6;
        values[i] = mixed ? 0 : scaled[i];
        for (int k = 0; k < 6 && mixed; k++)
            values[i] += p->calibration[i][k] * scaled[k];
    }
}

/* Kistler's polynomial for the bending of the plate. */
static double bend(const double *terms, double along, double across) {
    double square = across * across;
    return ((terms[0] * square + terms[1]) * square + terms[2]) * along * along * along +
           ((terms[3] * square + terms[4]) * square + terms[5]) * along;
}

/* In the plate's axes, about the centre of its surface. */
static dm_wrench surface_wrench(const plate *p, const double v[MOST_CHANNELS]) {
    dm_wrench wrench = {dm_vec(v[0], v[1], v[2]),
                        dm_times(p->lever_unit, dm_vec(v[3], v[4], v[5]))};
    dm_vec3 centre = p->origin;
    if (p->type == CENTRE_AND_TORQUE)
        return dm_applied_wrench(
            &(dm_applied){wrench.force, dm_vec(v[3], v[4], 0), dm_vec(0, 0, v[5])});
    if (p->type == FOUR_SENSORS) {
        double a = centre.e[0], b = centre.e[1];
        wrench.force = dm_vec(v[0] + v[1], v[2] + v[3], v[4] + v[5] + v[6] + v[7]);
        wrench.moment = dm_vec(b * (v[4] + v[5] - v[6] - v[7]), a * (v[5] + v[6] - v[4] - v[7]),
                               b * (v[1] - v[0]) + a * (v[2] - v[3]));
        centre = dm_vec(0, 0, centre.e[2]);
    }
    wrench.moment = dm_moment_about(wrench, centre);
    return wrench;
}

static dm_applied find_load(const analog_reader *r, const plate *p, int sample) {
    double values[MOST_CHANNELS];
    read_sample(r, p, sample, values);
    dm_wrench wrench = surface_wrench(p, values);
    if (!isfinite(dm_norm(wrench.force) + dm_norm(wrench.moment)))
        return (dm_applied){dm_hidden(), dm_hidden(), dm_hidden()};
    dm_applied load = dm_centre_of_pressure(wrench, dm_vec(0, 0, 0), dm_unit_axis(2));
    double x = load.point.e[0], y = load.point.e[1];
    if (fabs(x) < 2 * p->origin.e[0] && fabs(y) < 2 * p->origin.e[1]) { /* it holds on the plate */
        load.point = dm_vec(x - bend(p->correction, x, y), y - bend(p->correction + 6, y, x), 0);
        load.torque.e[2] = dm_moment_about(wrench, load.point).e[2];
    }
    const dm_mat3 *rotation = &p->lab_from_plate.rotation;
    return (dm_applied){dm_rotate(rotation, load.force),
                        dm_times(r->unit, dm_apply(&p->lab_from_plate, load.point)),
                        dm_times(r->unit, dm_rotate(rotation, load.torque))};
}

/* ANALOG:UNITS often says N m of moments that are in N mm, so the moments' size decides. */
static bool has_levers_in_metres(const analog_reader *r, const plate *p, int count) {
    const double pressed = 100, longest_lever = 1.5; /* newtons, and metres */
    bool loaded = false;
    if (r->unit > 0.005 || (p->type != FORCE_AND_MOMENT && p->type != CALIBRATED))
        return false;
    for (int sample = 0; sample < count; sample++) {
        double v[MOST_CHANNELS];
        read_sample(r, p, sample, v);
        if (fabs(v[2]) > pressed && hypot(v[3], v[4]) > longest_lever * fabs(v[2]))
            return false;
        loaded = loaded || fabs(v[2]) > pressed;
    }
    return loaded;
}

/* A file without points may have no unit; but a plate is between 0.1 and 5 metres across. */
static dm_status find_unit(analog_reader *r, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names units = {0};
    DM_TRY(dm_c3d_strings(&r->file, "POINT", "UNITS", &units, &scratch, error));
    if (r->unit == 0 && units.count > 0)
        r->unit = dm_unit_parse(units.items[0]);
    if (r->unit == 0)
        r->unit = dm_distance(plate_vector(r, "CORNERS", 0), plate_vector(r, "CORNERS", 2)) > 20
                      ? 0.001
                      : 1;
    return DM_OK;
}

dm_status dm_c3d_read_plates(const char *path, double unit, dm_forces *forces, dm_arena *arena,
                             dm_error *error) {
    DM_SCRATCH(scratch);
    analog_reader r = {.path = path, .unit = unit};
    plate *plates;
    DM_TRY(dm_c3d_open(path, &r.file, &r.layout, &scratch, error));
    DM_TRY(find_analog_format(&r, error));
    DM_TRY(find_unit(&r, error));
    int count =
        r.samples > 0 ? (int)dm_clamp(plate_number(&r, "USED", 0, 0), 0, DM_MOST_FORCES) : 0;
    if ((double)r.layout.present_frames * r.samples > INT32_MAX)
        return DM_BAD_INPUT(error, "%s: there are too many analog samples; split the file", path);
    int samples = r.layout.present_frames * r.samples;
    DM_TRY(dm_limit_samples(path, samples, 3 * count, count ? r.file.size : SIZE_MAX, error));
    DM_ALLOC(plates, count, &scratch, error);
    for (int s = 0; s < count; s++)
        DM_TRY(read_plate(&r, (size_t)s, &plates[s], error));
    DM_TRY(dm_forces_create(forces, path, count, samples, arena, error));
    for (int i = 0; i < samples; i++)
        forces->times[i] =
            (dm_max(r.layout.first_frame - 1, 0) + (double)i / r.samples) / r.layout.rate;
    for (int s = 0; s < count; s++) {
        DM_TRY(dm_format(&forces->sources[s].name, arena, error, "%d", s + 1));
        if (has_levers_in_metres(&r, &plates[s], samples)) {
            plates[s].lever_unit = 1 / r.unit;
            DM_TRY(dm_names_add(
                &forces->warnings, arena, error,
                "%s: by their size, the moments of plate %d are in N m, though lengths are in mm",
                path, s + 1));
        }
        for (int i = 0; i < samples; i++)
            *dm_forces_at(forces, i, s) = find_load(&r, &plates[s], i);
    }
    return DM_OK;
}

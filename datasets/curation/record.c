#include "datasets/curation/record.h"

#include "core/base/number.h"
#include "datasets/balance.h"

static const char FORMAT[] = "densemark-record";
enum { VERSION = 1, SIGNATURE_VALUES = DM_SIGNATURE_CHANNELS * DM_SIGNATURE_SAMPLES };

dm_status dm_record_add_take(dm_record *record, const char *source, dm_take **take, dm_arena *arena,
                             dm_error *error) {
    DM_GROW(record->takes, record->take_count + 1, arena, error);
    *take = &record->takes[record->take_count++];
    **take = (dm_take){.source = source};
    return DM_OK;
}

double dm_take_duration(const dm_take *take) {
    double sum = 0;
    for (int fault = 0; fault < DM_FAULT_COUNT; fault++)
        sum += take->seconds[fault];
    return sum;
}

/* Whole turns do not count, and nor do arms that were not recorded. */
static dm_status add_range(dm_record *record, const dm_subject *subject, int c, dm_error *error) {
    const dm_skeleton *skeleton = &subject->figures->skeleton;
    int body = skeleton->coordinates[c].body, torso = dm_skeleton_find_body(skeleton, "torso");
    bool on_arm = body != torso && dm_skeleton_descends(skeleton, body, torso);
    double least = INFINITY, most = -INFINITY;
    for (const dm_clip *clip = subject->clips; clip < subject->clips + subject->clip_count; clip++)
        for (int frame = 0; frame < clip->motion.frame_count && (clip->has_arms || !on_arm);
             frame++) {
            double angle = dm_nearest_turn(dm_motion_pose(&clip->motion, frame)[c], 0) / DM_DEGREE;
            /* gcc 12 for ARM64 fails on fmin and fmax here. */
            least = angle < least ? angle : least;
            most = angle > most ? angle : most;
        }
    if (least > most || skeleton->coordinates[c].type != DM_ROTATIONAL)
        return DM_OK;
    return dm_json_set(record->ranges, skeleton->coordinates[c].name,
                       json_pack("[oo]", dm_json_number(least, 0), dm_json_number(most, 0)), error);
}

dm_status dm_record_survey(dm_record *record, const dm_subject *subject, dm_arena *arena,
                           dm_error *error) {
    DM_SCRATCH(scratch);
    double seconds[DM_POSE_CELLS] = {0};
    DM_TRY(dm_json_keep(json_array(), &record->cells, arena, error));
    DM_TRY(dm_json_keep(json_object(), &record->ranges, arena, error));
    for (const dm_clip *clip = subject->clips; clip < subject->clips + subject->clip_count;
         clip++) {
        int *cells, count;
        DM_TRY(dm_pose_cells(subject, clip, &cells, &count, &scratch, error));
        for (int i = 0; i < count; i++)
            seconds[cells[i]] += clip->motion.frame_count / clip->motion.rate / count;
    }
    for (int cell = 0; cell < DM_POSE_CELLS; cell++)
        if (seconds[cell] > 0)
            DM_TRY(dm_json_append(
                record->cells, json_pack("[io]", cell, dm_json_number(seconds[cell], 3)), error));
    for (int c = 0; subject->clip_count > 0 && c < subject->figures->skeleton.coordinate_count; c++)
        DM_TRY(add_range(record, subject, c, error));
    return DM_OK;
}

static json_t *take_to_json(const dm_take *take) {
    char signature[SIGNATURE_VALUES * sizeof " -32768"] = "";
    json_t *seconds = json_object();
    for (int fault = 0; fault < DM_FAULT_COUNT; fault++)
        if (take->seconds[fault] > 0)
            json_object_set_new(seconds, dm_fault_name((dm_fault)fault),
                                dm_json_number(take->seconds[fault], 6));
    for (int i = 0, length = 0; i < SIGNATURE_VALUES && take->frame_count > 0; i++)
        length +=
            dm_print(signature + length, sizeof " -32768", i ? " %d" : "%d",
                     take->signature.values[i / DM_SIGNATURE_SAMPLES][i % DM_SIGNATURE_SAMPLES]);
    return json_pack("{so so* si so so ss}", "source", dm_json_string(take->source), "twin",
                     take->twin ? dm_json_string(take->twin) : NULL, "frames", take->frame_count,
                     "seconds", seconds, "error_sum", dm_json_number(take->error_sum, 9),
                     "signature", signature);
}

dm_status dm_record_write(const char *path, const dm_record *record, dm_error *error) {
    DM_SCRATCH(scratch);
    json_t *root;
    DM_TRY(dm_json_keep(json_pack("{ss si ss so so s[] sO sO}", "format", FORMAT, "version",
                                  VERSION, "fingerprint", record->fingerprint, "rejections",
                                  dm_json_names(&record->rejections), "warnings",
                                  dm_json_names(&record->warnings), "takes", "cells", record->cells,
                                  "ranges", record->ranges),
                        &root, &scratch, error));
    for (int i = 0; i < record->take_count; i++)
        DM_TRY(
            dm_json_append(json_object_get(root, "takes"), take_to_json(&record->takes[i]), error));
    return dm_json_write(path, root, error);
}

static dm_status read_take(const json_t *entry, const char *path, dm_take *take, dm_error *error) {
    const char *signature;
    json_t *seconds;
    DM_TRY(dm_json_unpack(entry, path, error, "{ss s?s si so sF ss}", "source", &take->source,
                          "twin", &take->twin, "frames", &take->frame_count, "seconds", &seconds,
                          "error_sum", &take->error_sum, "signature", &signature));
    for (int fault = 0; fault < DM_FAULT_COUNT; fault++)
        take->seconds[fault] = dm_json_get_number(seconds, dm_fault_name((dm_fault)fault), 0);
    for (int i = 0; i < SIGNATURE_VALUES && take->frame_count > 0; i++) {
        double value;
        signature = dm_scan_number(signature + (*signature == ' '), &value);
        if (!signature || !(value >= INT16_MIN && value <= INT16_MAX))
            return DM_BAD_INPUT(error, "%s: a take's signature is damaged; remove this file", path);
        take->signature.values[i / DM_SIGNATURE_SAMPLES][i % DM_SIGNATURE_SAMPLES] = (int16_t)value;
    }
    return DM_OK;
}

dm_status dm_record_read(const char *path, dm_record *record, dm_arena *arena, dm_error *error) {
    json_t *root, *takes, *rejections, *warnings;
    *record = (dm_record){0};
    DM_TRY(dm_json_read(path, &root, arena, error));
    DM_TRY(dm_json_check_format(root, path, FORMAT, VERSION, error));
    DM_TRY(dm_json_unpack(root, path, error, "{ss so so so so so}", "fingerprint",
                          &record->fingerprint, "rejections", &rejections, "warnings", &warnings,
                          "takes", &takes, "cells", &record->cells, "ranges", &record->ranges));
    DM_TRY(dm_json_to_names(rejections, path, &record->rejections, arena, error));
    DM_TRY(dm_json_to_names(warnings, path, &record->warnings, arena, error));
    record->take_count = (int)json_array_size(takes);
    DM_ALLOC(record->takes, record->take_count, arena, error);
    for (int i = 0; i < record->take_count; i++)
        DM_TRY(read_take(json_array_get(takes, (size_t)i), path, &record->takes[i], error));
    return DM_OK;
}

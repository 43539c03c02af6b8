#include "infer/plain_features.h"

static void find_reference(const dm_relative_points *p, const dm_sequence *sequence,
                           ptrdiff_t frame, float *reference) {
    const float *keypoints = sequence->keypoints + 3 * frame * p->reference.count;
    float share = 1 / (float)p->reference_count;
    for (int i = 0; i < p->reference_count; i++)
        for (int k = 0; k < 3; k++)
            reference[k] += share * keypoints[3 * p->reference.of[i] + k];
}

void dm_plain_relate(const dm_relative_points *points, const float *frames, dm_stretch_of stretch,
                     dm_strided out) {
    float per_height = (float)(1 / stretch.sequence->person.height);
    for (ptrdiff_t frame = stretch.first; frame < stretch.first + stretch.count;
         frame++, out.values += out.stride) {
        const float *values = frames + 3 * frame * points->points.count;
        float reference[3] = {0};
        find_reference(points, stretch.sequence, frame, reference);
        for (int i = 0; i < points->point_count; i++)
            for (int k = 0; k < 3; k++)
                out.values[3 * i + k] =
                    (values[3 * points->points.of[i] + k] - reference[k]) * per_height;
    }
}

void dm_plain_place(const dm_relative_points *markers, dm_stretch_of stretch, dm_strided outputs) {
    double height = stretch.sequence->person.height;
    for (ptrdiff_t frame = stretch.first; frame < stretch.first + stretch.count;
         frame++, outputs.values += outputs.stride) {
        float *values = stretch.sequence->markers + 3 * frame * markers->points.count,
              reference[3] = {0};
        find_reference(markers, stretch.sequence, frame, reference);
        for (int i = 0; i < markers->point_count; i++)
            for (int k = 0; k < 3; k++)
                values[3 * markers->points.of[i] + k] =
                    (float)(reference[k] + height * outputs.values[3 * i + k]);
    }
}

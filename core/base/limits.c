#include "core/base/limits.h"

#include <math.h>

dm_status dm_limit_samples(const char *path, double frames, double points, size_t bytes,
                           dm_error *error) {
    const double always_allowed = 1 << 20, for_each_byte = 2;
    double samples = frames * fmax(points, 1);
    if (points > DM_MOST_LABELS)
        return DM_BAD_INPUT(error,
                            "%s: there are %.0f points, and the limit is %d; export it without "
                            "its unlabelled points",
                            path, points, DM_MOST_LABELS);
    if (samples > DM_MOST_SAMPLES)
        return DM_BAD_INPUT(error,
                            "%s: %.0f frames of %.0f points are over the limit of %d samples; "
                            "export it in parts",
                            path, frames, points, DM_MOST_SAMPLES);
    if (samples > fmax(always_allowed, for_each_byte * (double)bytes))
        return DM_BAD_INPUT(error,
                            "%s: %zu bytes cannot hold %.0f frames of %.0f points; export it "
                            "again, with every point in every row",
                            path, bytes, frames, points);
    return DM_OK;
}

dm_status dm_limit_clock(const char *path, const double *times, int count, double rate,
                         dm_error *error) {
    const double usual_rate = 60, most_growth = 100, always_allowed = 1e5;
    if (count < 2 || (times[count - 1] - times[0]) * fmax(rate, usual_rate) <=
                         fmax(always_allowed, most_growth * count))
        return DM_OK;
    int longest = 1;
    for (int i = 2; i < count; i++)
        longest = times[i] - times[i - 1] > times[longest] - times[longest - 1] ? i : longest;
    return DM_BAD_INPUT(error,
                        "%s: %d frames span %g s, with a step of %g s after frame %d; give the "
                        "times in seconds, or split the trial there",
                        path, count, times[count - 1] - times[0],
                        times[longest] - times[longest - 1], longest);
}

#include "datasets/export.h"

#include "core/base/number.h"
#include "datasets/corpus.h"
#include "fitting/fit_output.h"
#include "formats/opensim/osim.h"

#define SUMMARY "summary.json"

static dm_status find_subject(const dm_corpus *corpus, const char *name, const char **id,
                              dm_error *error) {
    DM_SCRATCH(scratch);
    dm_names all = {0}, alike = {0};
    for (const dm_corpus_entry *entry = corpus->entries; entry < corpus->entries + corpus->count;
         entry++) {
        bool exact = name && dm_text_equal(entry->id, name);
        if (exact || !name || dm_text_equal(dm_path_name(entry->id), name)) {
            *id = entry->id;
            DM_TRY(dm_names_add(&alike, &scratch, error, "%s", entry->id));
        }
        if (exact)
            return DM_OK;
        DM_TRY(dm_names_add(&all, &scratch, error, "%s", entry->id));
    }
    if (alike.count == 1)
        return DM_OK;
    return DM_BAD_INPUT(error, "%s: %s; pass --subject with one of %s", corpus->folder,
                        alike.count ? "several subjects could be meant" : "it has no such subject",
                        dm_names_list(alike.count ? &alike : &all).text);
}

/* The first has the plain name, and the others a number from 2. */
static dm_path numbered(const char *name, int index, const char *extension) {
    dm_path path;
    dm_print(path.text, sizeof path.text, index ? "%s_%d" : "%s", name, index + 1);
    return dm_path_suffixed(path.text, extension);
}

static dm_status write_figure(const dm_subject *subject, int index, const char *folder,
                              json_t *models, dm_error *error) {
    const dm_figure *figure = &subject->figures[index];
    dm_path model = numbered("model", index, ".osim");
    json_t *motions = json_object();
    DM_TRY(dm_json_set(models, model.text,
                       json_pack("{so sf sb sf sb so}", "marker_set",
                                 dm_json_string(figure->marker_set), "height_m",
                                 figure->person.height, "height_estimated",
                                 figure->height_estimated, "mass_kg", figure->person.mass,
                                 "mass_estimated", figure->mass_estimated, "motions", motions),
                       error));
    DM_TRY(dm_osim_write(dm_path_join(folder, model.text).text, &figure->skeleton, error));
    for (const dm_clip *clip = subject->clips; clip < subject->clips + subject->clip_count;
         clip++) {
        if (clip->figure != index)
            continue;
        dm_path name;
        int copy = 0;
        do
            name = dm_path_join(numbered("ik", index, "").text,
                                numbered(dm_path_name(clip->name), copy++, ".mot").text);
        while (json_object_get(motions, name.text));
        DM_TRY(dm_json_set(motions, name.text,
                           json_pack("{so sb}", "source", dm_json_string(clip->source), "has_arms",
                                     clip->has_arms),
                           error));
        DM_TRY(dm_motion_write(dm_path_join(folder, name.text).text, &clip->motion,
                               &figure->skeleton, error));
    }
    return DM_OK;
}

dm_status dm_export_subject(const char *corpus, const char *subject, const char *folder,
                            json_t **summary, dm_arena *arena, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_corpus contents;
    dm_subject found;
    dm_staging staging;
    const char *id = NULL;
    DM_TRY(dm_corpus_open(corpus, &contents, &scratch, error));
    DM_TRY(find_subject(&contents, subject, &id, error));
    DM_TRY(dm_subject_read(corpus, id, &found, &scratch, error));
    DM_TRY(dm_staging_begin(&staging, folder, &scratch, error));
    DM_TRY(dm_json_keep(json_pack("{ss si ss s{}}", "format", "densemark-export", "version", 1,
                                  "subject", id, "models"),
                        summary, arena, error));
    for (int i = 0; i < found.figure_count; i++)
        DM_TRY(write_figure(&found, i, staging.path, json_object_get(*summary, "models"), error));
    DM_TRY(dm_json_write(dm_path_join(staging.path, SUMMARY).text, *summary, error));
    return dm_staging_commit(&staging, SUMMARY, NULL, error);
}

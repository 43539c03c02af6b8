#include "cli/describe.h"

#include "cli/console.h"
#include "core/base/os.h"
#include "formats/animation/acclaim.h"
#include "formats/animation/roles.h"
#include "formats/opensim/ik_setup.h"
#include "formats/opensim/mot.h"
#include "formats/opensim/osim.h"
#include "formats/opensim/xml.h"
#include "infer/enhancer.h"
#include "synth/shards.h"

static json_t *time_or_null(const double *times, int count, int index) {
    return count > 0 ? dm_json_number(times[index], 9) : json_null();
}

static const char *format_of(const dm_trial *trial) {
    if (trial->animation)
        return dm_text_ends_nocase(trial->path, ".bvh") ? "bvh" : "amc";
    static const char *const TABLES[] = {[DM_FROM_CSV] = "csv",
                                         [DM_FROM_NEXUS] = "nexus-csv",
                                         [DM_FROM_MOTIVE] = "motive-csv",
                                         [DM_FROM_QUALISYS] = "qualisys-tsv"};
    return TABLES[trial->format]         ? TABLES[trial->format]
           : dm_is_c3d_file(trial->path) ? "c3d"
                                         : "trc";
}

static json_t *describe_rig(const dm_animation *animation) {
    static const char *const ROLES[DM_CENTRE_COUNT] = {"hip",      "knee",  "ankle",
                                                       "shoulder", "elbow", "wrist"};
    json_t *centres = json_object();
    for (int side = 0; side < DM_SIDE_COUNT; side++)
        for (int role = 0; role < DM_CENTRE_COUNT; role++)
            if (animation->roles[side][role] != DM_NONE)
                json_object_set_new(
                    centres, dm_path_suffixed(ROLES[role], side == DM_RIGHT ? "_r" : "_l").text,
                    dm_json_string(animation->joints[animation->roles[side][role]].name));
    return json_pack("{so so}", "unit_mm", dm_json_number(1000 * animation->unit, 4),
                     "joint_centres", centres);
}

static dm_status describe_bones(const char *path, json_t **result, dm_arena *arena,
                                dm_error *error) {
    dm_animation animation;
    dm_names joints = {0};
    DM_TRY(dm_asf_read(path, &animation, &(double){0}, arena, error));
    dm_animation_find_roles(&animation);
    for (int j = 0; j < animation.joint_count; j++)
        DM_TRY(dm_names_add(&joints, arena, error, "%s", animation.joints[j].name));
    return dm_json_keep(json_pack("{ss so so}", "format", "asf", "joints", dm_json_names(&joints),
                                  "skeleton", describe_rig(&animation)),
                        result, arena, error);
}

static dm_status describe_markers(const char *path, const dm_read_options *read, json_t **result,
                                  dm_arena *arena, dm_error *error) {
    dm_trial trial;
    dm_c3d_facts facts = {0};
    dm_names subjects = {0};
    json_int_t hidden = 0;
    DM_TRY(dm_marker_file_read(path, read, &trial, &facts, arena, error));
    DM_TRY(dm_trial_subjects(&trial, &subjects, arena, error));
    for (int m = 0; m < trial.names.count; m++)
        hidden += trial.frame_count - dm_trial_seen(&trial, m);
    DM_TRY(dm_json_keep(
        json_pack("{ss si so si so so ss so sI so so so so}", "format", format_of(&trial), "frames",
                  trial.frame_count, "rate", dm_json_number(trial.rate, 6), "first_frame",
                  trial.first_frame, "start_s", time_or_null(trial.times, trial.frame_count, 0),
                  "end_s", time_or_null(trial.times, trial.frame_count, trial.frame_count - 1),
                  "units", dm_unit_name(trial.file_unit), "markers", dm_json_names(&trial.names),
                  "hidden_samples", hidden, "subjects", dm_json_names(&subjects), "height_m",
                  dm_json_number(trial.person.height > 0 ? trial.person.height : NAN, 4), "mass_kg",
                  dm_json_number(trial.person.mass > 0 ? trial.person.mass : NAN, 3), "warnings",
                  dm_json_names(&trial.warnings)),
        result, arena, error));
    if (trial.animation) {
        DM_TRY(dm_json_set(*result, "added_frames", json_integer(dm_animation_added_frames(&trial)),
                           error));
        return dm_json_set(*result, "skeleton", describe_rig(trial.animation), error);
    }
    if (!facts.processor)
        return DM_OK;
    DM_TRY(dm_json_set(*result, "model_outputs", dm_json_names(&trial.model_outputs), error));
    return dm_json_set(*result, "c3d",
                       json_pack("{ss ss si si}", "processor", facts.processor, "storage",
                                 facts.floating ? "float" : "integer", "analog_channels",
                                 facts.analog_channels, "force_plates", facts.force_plates),
                       error);
}

static dm_status describe_table(const char *path, json_t **result, dm_arena *arena,
                                dm_error *error) {
    static const char *const ANGLES[] = {"unstated", "degrees", "radians"};
    dm_table table;
    double rate;
    DM_TRY(dm_mot_read(path, &table, arena, error));
    DM_TRY(dm_signal_rate(table.times, table.row_count, &rate, error));
    return dm_json_keep(
        json_pack("{ss ss si so so so ss so so}", "format", "mot", "title", table.title, "frames",
                  table.row_count, "rate", dm_json_number(rate, 3), "start_s",
                  time_or_null(table.times, table.row_count, 0), "end_s",
                  time_or_null(table.times, table.row_count, table.row_count - 1), "angles",
                  ANGLES[table.angles], "columns", dm_json_names(&table.names), "warnings",
                  dm_json_names(&table.warnings)),
        result, arena, error);
}

static dm_status describe_model(const char *path, json_t **result, dm_arena *arena,
                                dm_error *error) {
    dm_skeleton model;
    dm_names bodies = {0}, coordinates = {0}, locked = {0}, coupled = {0}, markers = {0},
             warnings = {0};
    DM_TRY(dm_osim_read(path, &model, &warnings, arena, error));
    for (int b = 1; b < model.body_count; b++)
        DM_TRY(dm_names_add(&bodies, arena, error, "%s", model.bodies[b].name));
    for (const dm_coordinate *c = model.coordinates; c < model.coordinates + model.coordinate_count;
         c++) {
        DM_TRY(dm_names_add(&coordinates, arena, error, "%s", c->name));
        if (c->locked || c->dependent)
            DM_TRY(dm_names_add(c->dependent ? &coupled : &locked, arena, error, "%s", c->name));
    }
    for (int m = 0; m < model.marker_count; m++)
        DM_TRY(dm_names_add(&markers, arena, error, "%s", model.markers[m].name));
    return dm_json_keep(
        json_pack("{ss ss so so so so so so so}", "format", "osim", "name", model.name, "mass_kg",
                  dm_json_number(dm_skeleton_mass(&model), 6), "bodies", dm_json_names(&bodies),
                  "coordinates", dm_json_names(&coordinates), "locked", dm_json_names(&locked),
                  "coupled", dm_json_names(&coupled), "markers", dm_json_names(&markers),
                  "warnings", dm_json_names(&warnings)),
        result, arena, error);
}

static dm_status describe_xml(const char *path, json_t **result, dm_arena *arena, dm_error *error) {
    dm_xml xml;
    dm_ik_setup setup;
    dm_names markers = {0};
    DM_TRY(dm_xml_read(path, &xml, arena, error));
    if (dm_xml_find(xml.root, "Marker")) {
        for (const xmlNode *node = xml.root; node; node = dm_xml_walk(node, xml.root))
            if (dm_xml_is(node, "Marker"))
                DM_TRY(dm_names_add(&markers, arena, error, "%s", dm_xml_name(node)));
        return dm_json_keep(
            json_pack("{ss so}", "format", "marker-set", "markers", dm_json_names(&markers)),
            result, arena, error);
    }
    if (!dm_xml_find(xml.root, "IKTaskSet"))
        return DM_BAD_XML(&xml, xml.root, error,
                          "this is neither a marker set nor an IK set-up; name one of those");
    DM_TRY(dm_ik_setup_read(path, &setup, arena, error));
    DM_TRY(dm_json_keep(json_pack("{ss s[oo] s{}}", "format", "ik-setup", "time_range_s",
                                  dm_json_number(setup.time_range[0], 9),
                                  dm_json_number(setup.time_range[1], 9), "weights"),
                        result, arena, error));
    for (int i = 0; i < setup.task_count; i++)
        DM_TRY(dm_json_set(json_object_get(*result, "weights"), setup.tasks[i].name,
                           json_real(setup.tasks[i].weight), error));
    return DM_OK;
}

static dm_status describe_enhancer(const char *path, json_t **result, dm_arena *arena,
                                   dm_error *error) {
    dm_enhancer enhancer;
    DM_TRY(dm_enhancer_load(path, &enhancer, arena, error));
    DM_TRY(dm_enhancer_describe(&enhancer, result, arena, error));
    return dm_json_set(*result, "name", dm_json_string(enhancer.name), error);
}

static dm_status describe_folder(const char *path, json_t **result, dm_arena *arena,
                                 dm_error *error) {
    dm_corpus corpus;
    dm_shard_set set;
    if (dm_is_file(dm_path_join(path, DM_CORPUS_INDEX).text)) {
        DM_TRY(dm_corpus_open(path, &corpus, arena, error));
        *result = corpus.index;
    } else if (dm_is_file(dm_path_join(path, DM_SHARD_INDEX).text)) {
        DM_TRY(dm_shard_set_open(path, &set, arena, error));
        *result = set.index;
    } else if (describe_enhancer(path, result, arena, error) != DM_OK) {
        return DM_BAD_INPUT(error,
                            "%s: this folder is not a corpus or shards, nor an enhancer (%s)", path,
                            error->message);
    }
    return DM_OK;
}

dm_status cli_describe(const char *path, const dm_read_options *read, json_t **description,
                       dm_arena *arena, dm_error *error) {
    dm_h5 *file;
    if ((dm_text_equal(path, DM_BUILTIN_ENHANCER) || dm_text_equal(path, DM_LIVE_ENHANCER)) &&
        !dm_is_file(path))
        return describe_enhancer(path, description, arena, error);
    if (dm_is_folder(path))
        return describe_folder(path, description, arena, error);
    DM_TRY(dm_file_check(path, error));
    if (dm_text_ends_nocase(path, ".asf"))
        return describe_bones(path, description, arena, error);
    if (dm_may_hold_markers(path) || dm_is_animation_file(path))
        return describe_markers(path, read, description, arena, error);
    if (dm_is_mot_file(path))
        return describe_table(path, description, arena, error);
    if (dm_text_ends_nocase(path, ".osim"))
        return describe_model(path, description, arena, error);
    if (dm_text_ends_nocase(path, ".xml"))
        return describe_xml(path, description, arena, error);
    if (!dm_is_h5_file(path))
        return DM_BAD_INPUT(error,
                            "%s: this is not a .c3d, .trc, .csv, .tsv, .bvh, .amc, .asf, .mot, "
                            ".sto, .osim or .xml file, nor an HDF5 file of densemark's; check the "
                            "path and its extension",
                            path);
    DM_TRY(dm_h5_open(path, &file, arena, error));
    return dm_h5_read_header(file, NULL, 0, description, arena, error);
}

dm_status cli_verify(const char *folder, dm_arena *arena, dm_error *error) {
    dm_corpus corpus = {0};
    dm_shard_set set = {0};
    if (dm_is_file(dm_path_join(folder, DM_CORPUS_INDEX).text))
        DM_TRY(dm_corpus_open(folder, &corpus, arena, error));
    else if (dm_is_file(dm_path_join(folder, DM_SHARD_INDEX).text))
        DM_TRY(dm_shard_set_open(folder, &set, arena, error));
    int damaged = 0;
    for (int i = 0; i < corpus.count + set.count; i++) {
        DM_SCRATCH(scratch);
        if (i < corpus.count && corpus.entries[i].seconds == 0)
            continue;
        if ((i < corpus.count
                 ? dm_subject_read(folder, corpus.entries[i].id, &(dm_subject){0}, &scratch, error)
                 : dm_shard_verify(&set, &set.shards[i], error)) != DM_OK) {
            cli_alert("%s", error->message);
            damaged++;
        }
    }
    return damaged ? DM_BAD_INPUT(error, "%s: %d of its files cannot be read", folder, damaged)
                   : DM_OK;
}

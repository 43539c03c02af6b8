#include "formats/storage/archive.h"

#include <archive.h>
#include <archive_entry.h>
#include <locale.h>
#include <math.h>
#include <string.h>

#include "core/base/limits.h"
#include "core/base/os.h"

static size_t extension_length(const char *path) {
    static const char *const EXTENSIONS[] = {".zip",  ".tar",    ".tar.gz", ".tgz",    ".tar.bz2",
                                             ".tbz2", ".tar.xz", ".txz",    ".tar.zst"};
    for (int i = 0; i < DM_COUNT(EXTENSIONS); i++)
        if (dm_text_ends_nocase(path, EXTENSIONS[i]))
            return strlen(EXTENSIONS[i]);
    return 0;
}

bool dm_is_archive(const char *path) {
    return extension_length(path) > 0;
}

dm_path dm_archive_stem(const char *path) {
    dm_path stem = dm_path_of(path);
    stem.text[strlen(stem.text) - extension_length(stem.text)] = '\0';
    return stem;
}

static void close_archive(void *archive) {
    archive_read_free(archive);
}

static void restore_locale(void *earlier) {
    freelocale(uselocale(earlier));
}

/* libarchive gives names in the thread's locale, and none that the locale cannot spell. */
static dm_status use_utf8_names(dm_arena *arena, dm_error *error) {
    locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    return utf8 ? dm_arena_defer(arena, restore_locale, uselocale(utf8), error) : DM_OK;
}

static dm_status damaged(struct archive *archive, const char *path, dm_error *error) {
    const char *cause = archive_error_string(archive);
    return DM_BAD_INPUT(error, "%s: the archive cannot be read to its end (%s); download it again",
                        path, cause ? cause : "it is damaged");
}

/* Windows may part names with backslashes. Parts that would lead out of the folder are dropped. */
static dm_path member_path(const char *folder, const char *name) {
    dm_path path = dm_path_of(folder), part;
    for (size_t length; *name; name += length + (name[length] != '\0')) {
        length = strcspn(name, "/\\");
        part = dm_path_suffixed(name, "");
        part.text[length < sizeof part.text ? length : 0] = '\0';
        if (strspn(part.text, ".") < strlen(part.text))
            path = dm_path_join(path.text, part.text);
    }
    return path;
}

enum { MOST_GROWTH = 200 };

/* `allowance` is what the archive may still unpack to, in bytes. */
static dm_status check_room(const char *path, const char *target, double size, double allowance,
                            dm_error *error) {
    if (size > DM_LARGEST_FILE * 0x1p20)
        return DM_BAD_INPUT(error, "%s: %s is over 2 GB; unpack the archive yourself", path,
                            dm_path_name(target));
    if (size > allowance)
        return DM_BAD_INPUT(error,
                            "%s: with %s, it unpacks to over %d times its size; if that is right, "
                            "unpack the archive yourself",
                            path, dm_path_name(target), MOST_GROWTH);
    return DM_OK;
}

/* A member is held in memory, as it will be when it is read. */
static dm_status unpack_member(struct archive *archive, const char *path, const char *target,
                               double *allowance, dm_error *error) {
    DM_SCRATCH(scratch);
    dm_buffer contents = {.arena = &scratch};
    char block[1 << 16];
    for (la_ssize_t got; (got = archive_read_data(archive, block, sizeof block)) != 0;) {
        if (got < 0)
            return damaged(archive, path, error);
        dm_buffer_add(&contents, block, (size_t)got);
        DM_TRY(check_room(path, target, (double)contents.size, *allowance, error));
    }
    *allowance -= (double)contents.size;
    return dm_file_write_buffer(target, &contents, error);
}

dm_status dm_archive_unpack(const char *path, const char *folder, bool (*wanted)(const char *name),
                            dm_error *error) {
    enum { BLOCK = 1 << 16 };
    DM_SCRATCH(scratch);
    struct archive *archive = archive_read_new();
    if (!archive)
        return DM_NO_MEMORY(error);
    DM_TRY(dm_arena_defer(&scratch, close_archive, archive, error));
    /* Not all filters, since some of them start other programs. */
    archive_read_support_filter_gzip(archive);
    archive_read_support_filter_bzip2(archive);
    archive_read_support_filter_xz(archive);
    archive_read_support_filter_zstd(archive);
    archive_read_support_format_zip(archive);
    archive_read_support_format_tar(archive);
    DM_TRY(use_utf8_names(&scratch, error));
    if (archive_read_open_filename(archive, path, BLOCK) != ARCHIVE_OK)
        return damaged(archive, path, error);
    struct archive_entry *entry;
    double allowance = fmax(MOST_GROWTH * dm_file_size(path), 0x1p26);
    for (int state; (state = archive_read_next_header(archive, &entry)) != ARCHIVE_EOF;) {
        const char *name = state >= ARCHIVE_WARN ? archive_entry_pathname(entry) : NULL;
        if (!name)
            return damaged(archive, path, error);
        dm_path target = member_path(folder, name);
        if (archive_entry_filetype(entry) == AE_IFREG && !archive_entry_hardlink(entry) &&
            strlen(target.text) > strlen(folder) && wanted(target.text)) {
            DM_TRY(
                check_room(path, target.text, (double)archive_entry_size(entry), allowance, error));
            DM_TRY(unpack_member(archive, path, target.text, &allowance, error));
        }
    }
    return DM_OK;
}

#include "core/base/os.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "core/base/limits.h"
#include "core/base/number.h"

static dm_status fail(const char *path, const char *action, dm_error *error) {
    const char *remedy = errno == ENOSPC || errno == EDQUOT || errno == EFBIG
                             ? "free some space and run again"
                         : errno == EACCES || errno == EROFS ? "check the permissions"
                                                             : "check the path";
    return DM_FAIL(error, DM_ERROR_SYSTEM, "%s: cannot %s: %s; %s", path, action, strerror(errno),
                   remedy);
}

bool dm_is_file(const char *path) {
    struct stat info;
    return stat(path, &info) == 0 && S_ISREG(info.st_mode);
}

bool dm_is_folder(const char *path) {
    struct stat info;
    return stat(path, &info) == 0 && S_ISDIR(info.st_mode);
}

bool dm_same_file(const char *a, const char *b) {
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

double dm_file_size(const char *path) {
    struct stat info;
    return stat(path, &info) == 0 ? (double)info.st_size : 0;
}

dm_status dm_file_check(const char *path, dm_error *error) {
    if (access(path, R_OK) != 0)
        return fail(path, "open it", error);
    if (!dm_is_file(path))
        return DM_FAIL(error, DM_ERROR_SYSTEM, "%s: this is %s; name a file", path,
                       dm_is_folder(path) ? "a folder" : "a device or a pipe");
    return DM_OK;
}

dm_status dm_file_check_size(const char *path, int megabytes, dm_error *error) {
    double size = dm_file_size(path) / (1 << 20);
    if (size > megabytes)
        return DM_BAD_INPUT(error,
                            "%s: the file has %.0f MB, and the limit for its kind is %d MB; check "
                            "the path, or export it in parts",
                            path, size, megabytes);
    return DM_OK;
}

dm_status dm_real_path(const char *path, dm_path *real, dm_error *error) {
    return realpath(path, real->text) ? DM_OK : fail(path, "open it", error);
}

dm_status dm_file_read(const char *path, dm_buffer *contents, dm_error *error) {
    DM_TRY(dm_file_check(path, error));
    DM_TRY(dm_file_check_size(path, DM_LARGEST_FILE, error));
    int file = open(path, O_RDONLY | O_CLOEXEC);
    struct stat info;
    if (file < 0)
        return fail(path, "open it", error);
    dm_status status = fstat(file, &info) == 0 ? DM_OK : fail(path, "read it", error);
    size_t end = contents->size + (status == DM_OK ? (size_t)info.st_size : 0);
    char *bytes = dm_arena_grow(contents->arena, contents->bytes, end + 1, 1);
    if (bytes)
        contents->bytes = bytes;
    else
        status = DM_NO_MEMORY(error);
    while (status == DM_OK && contents->size < end) {
        ssize_t got = read(file, bytes + contents->size, end - contents->size);
        if (got == 0)
            break;
        if (got > 0)
            contents->size += (size_t)got;
        else if (errno != EINTR)
            status = fail(path, "read it", error);
    }
    close(file);
    return status;
}

dm_status dm_file_read_part(const char *path, uint64_t start, void *bytes, size_t size,
                            dm_error *error) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return fail(path, "open it", error);
    dm_status status = DM_OK;
    size_t done = 0;
    for (ssize_t got = 1; done < size && got != 0 && status == DM_OK;
         done += got > 0 ? (size_t)got : 0) {
        got = pread(file, (char *)bytes + done, size - done, (off_t)(start + done));
        if (got < 0 && errno != EINTR)
            status = fail(path, "read it", error);
    }
    memset((char *)bytes + done, 0, size - done);
    close(file);
    return status;
}

static dm_status make_folders(const char *path, dm_error *error) {
    dm_path partial = dm_path_suffixed(path, "/");
    for (char *slash = strchr(partial.text + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (!dm_is_folder(partial.text) && mkdir(partial.text, 0777) != 0 &&
            !dm_is_folder(partial.text))
            return fail(partial.text, "make the folder", error);
        *slash = '/';
    }
    return DM_OK;
}

/* The closest thing on the way to `path` that exists. */
static dm_path existing_ancestor(const char *path) {
    dm_path folder = dm_path_of(path);
    while (access(folder.text, F_OK) != 0 && !dm_text_equal(folder.text, ".") &&
           !dm_text_equal(folder.text, "/"))
        folder = dm_path_parent(folder.text);
    return folder;
}

/* A hidden name in `folder` that no other thread or process picks. */
static dm_path partial_name(const char *folder) {
    static atomic_uint counter;
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    char name[96];
    dm_print(name, sizeof name, ".densemark-%ld-%lx-%u.partial", (long)getpid(), now.tv_nsec,
             atomic_fetch_add(&counter, 1));
    return dm_path_join(folder, name);
}

dm_status dm_file_check_writable(const char *path, dm_error *error) {
    if (dm_text_ends_nocase(path, "/") || (access(path, F_OK) == 0 && !dm_is_file(path)))
        return DM_FAIL(error, DM_ERROR_SYSTEM, "%s: this is a folder or a device; name a file",
                       path);
    dm_path folder = existing_ancestor(dm_path_parent(path).text);
    errno = ENOTDIR;
    if (!dm_is_folder(folder.text) || access(folder.text, W_OK) != 0)
        return fail(path, "write it", error);
    return DM_OK;
}

dm_status dm_file_check_not_input(const char *output, const dm_names *inputs, dm_error *error) {
    for (int i = 0; inputs && i < inputs->count && dm_is_file(output); i++)
        if (dm_same_file(output, inputs->items[i]))
            return DM_BAD_INPUT(
                error, "%s: the result would replace this input; choose another place for it",
                inputs->items[i]);
    return DM_OK;
}

static bool write_all(int file, const char *bytes, size_t size, bool waits) {
    size_t done = waits ? 0 : dm_write_pages(file, bytes, size);
    while (done < size) {
        ssize_t written = write(file, bytes + done, size - done);
        if (written < 0 && errno != EINTR)
            return false;
        done += written > 0 ? (size_t)written : 0;
    }
    return !waits || fsync(file) == 0;
}

static dm_status write_file(const char *path, const void *bytes, size_t size, bool waits,
                            dm_error *error) {
    DM_TRY(dm_file_check_writable(path, error));
    dm_path folder = dm_path_parent(path), partial = partial_name(folder.text);
    DM_TRY(make_folders(folder.text, error));
    int file = open(partial.text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file < 0)
        return fail(path, "write it", error);
    dm_status status = write_all(file, bytes, size, waits) ? DM_OK : fail(path, "write it", error);
    if (close(file) != 0 && status == DM_OK)
        status = fail(path, "write it", error);
    if (status == DM_OK && rename(partial.text, path) != 0)
        status = fail(path, "write it", error);
    if (status != DM_OK)
        unlink(partial.text);
    return status;
}

dm_status dm_file_write(const char *path, const void *bytes, size_t size, dm_error *error) {
    return write_file(path, bytes, size, true, error);
}

dm_status dm_file_start_writing(const char *path, const void *bytes, size_t size, dm_error *error) {
    return write_file(path, bytes, size, false, error);
}

dm_status dm_file_append(const char *path, const void *bytes, size_t size, dm_error *error) {
    FILE *file = fopen(path, "ab");
    bool written = file && fwrite(bytes, 1, size, file) == size;
    return file && fclose(file) == 0 && written ? DM_OK : fail(path, "write it", error);
}

dm_status dm_file_finish_writing(const char *path, dm_error *error) {
    int file = open(path, O_WRONLY | O_CLOEXEC);
    dm_status status = file >= 0 && fsync(file) == 0 ? DM_OK : fail(path, "write it", error);
    if (file >= 0)
        close(file);
    return status;
}

dm_status dm_file_write_buffer(const char *path, const dm_buffer *buffer, dm_error *error) {
    return buffer->failed ? DM_NO_MEMORY(error)
                          : dm_file_write(path, buffer->bytes, buffer->size, error);
}

static void close_folder(void *folder) {
    closedir(folder);
}

/* The folders from the one being listed up to where the listing began. */
typedef struct ancestry {
    const char *path;
    const struct ancestry *parent;
} ancestry;

static dm_status list_below(const ancestry *here, int depth, dm_names *paths, dm_arena *arena,
                            dm_error *error) {
    for (const ancestry *above = here->parent; above; above = above->parent)
        if (dm_same_file(above->path, here->path))
            return DM_OK;
    DM_SCRATCH(scratch);
    DIR *folder = opendir(here->path);
    if (!folder)
        return fail(here->path, "list it", error);
    DM_TRY(dm_arena_defer(&scratch, close_folder, folder, error));
    dm_names entries = {0};
    for (struct dirent *entry = readdir(folder); entry; entry = readdir(folder))
        if (entry->d_name[0] != '.')
            DM_TRY(dm_names_add(&entries, &scratch, error, "%s",
                                dm_path_join(here->path, entry->d_name).text));
    dm_names_sort(&entries);
    for (int i = 0; i < entries.count; i++) {
        if (!dm_is_folder(entries.items[i]))
            DM_TRY(dm_names_add(paths, arena, error, "%s", entries.items[i]));
        else if (depth > 0)
            DM_TRY(list_below(&(ancestry){entries.items[i], here}, depth - 1, paths, arena, error));
    }
    return DM_OK;
}

dm_status dm_folder_list(const char *folder, int depth, dm_names *paths, dm_arena *arena,
                         dm_error *error) {
    return list_below(&(ancestry){folder, NULL}, depth, paths, arena, error);
}

static int remove_entry(const char *path, const struct stat *info, int kind, struct FTW *walk) {
    (void)info, (void)kind, (void)walk;
    (void)remove(path); /* what cannot be removed stays */
    return 0;
}

void dm_remove(const char *path) {
    enum { OPEN_FOLDERS = 16 };
    nftw(path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
}

void dm_remove_if_empty(const char *folder) {
    rmdir(folder);
}

static void close_file(void *file) {
    close(*(int *)file);
}

dm_status dm_folder_claim(const char *folder, dm_arena *arena, dm_error *error) {
    int *lock;
    DM_TRY(make_folders(folder, error));
    DM_ALLOC(lock, 1, arena, error);
    *lock = open(dm_path_join(folder, "lock").text, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (*lock < 0)
        return fail(folder, "write there", error);
    DM_TRY(dm_arena_defer(arena, close_file, lock, error));
    /* Other failures mean a file system without locks, as on some clusters. */
    if (fcntl(*lock, F_SETLK, &(struct flock){.l_type = F_WRLCK, .l_whence = SEEK_SET}) != 0 &&
        (errno == EACCES || errno == EAGAIN))
        return DM_FAIL(error, DM_ERROR_SYSTEM,
                       "%s: another run is at work here; wait for it to end", folder);
    return DM_OK;
}

static void remove_deferred(void *path) {
    dm_remove(path);
}

static dm_status make_partial_folder(const char *parent, const char *subject, const char **path,
                                     dm_arena *arena, dm_error *error) {
    DM_TRY(dm_format(path, arena, error, "%s", partial_name(parent).text));
    if (mkdir(*path, 0777) != 0)
        return fail(subject, "make a folder there", error);
    return dm_arena_defer(arena, remove_deferred, (void *)*path, error);
}

dm_status dm_temporary_folder(const char **path, dm_arena *arena, dm_error *error) {
    const char *parent = getenv("TMPDIR");
    parent = parent && *parent ? parent : "/tmp";
    return make_partial_folder(parent, parent, path, arena, error);
}

dm_status dm_staging_begin(dm_staging *staging, const char *target, dm_arena *arena,
                           dm_error *error) {
    if (dm_is_file(target))
        return DM_FAIL(error, DM_ERROR_SYSTEM, "%s: this is a file; name a folder for the results",
                       target);
    DM_TRY(dm_format(&staging->target, arena, error, "%s", dm_path_of(target).text));
    return make_partial_folder(existing_ancestor(target).text, target, &staging->path, arena,
                               error);
}

dm_status dm_file_move(const char *from, const char *to, dm_error *error) {
    DM_TRY(make_folders(dm_path_parent(to).text, error));
    return rename(from, to) == 0 ? DM_OK : fail(to, "write it", error);
}

dm_status dm_staging_commit(const dm_staging *staging, const char *index, const dm_names *inputs,
                            dm_error *error) {
    if (!dm_is_folder(staging->target))
        return dm_file_move(staging->path, staging->target, error);
    DM_SCRATCH(scratch);
    dm_names files = {0};
    DM_TRY(dm_folder_list(staging->path, DM_ANY_DEPTH, &files, &scratch, error));
    for (int i = 0; i < files.count; i++) {
        dm_path target = dm_path_join(staging->target, files.items[i] + strlen(staging->path) + 1);
        DM_TRY(dm_file_check_not_input(target.text, inputs, error));
        DM_TRY(dm_file_check_writable(target.text, error));
    }
    for (int i = 0; i < files.count; i++) {
        const char *name = files.items[i] + strlen(staging->path) + 1;
        if (!dm_text_equal(name, index))
            DM_TRY(dm_file_move(files.items[i], dm_path_join(staging->target, name).text, error));
    }
    return dm_file_move(dm_path_join(staging->path, index).text,
                        dm_path_join(staging->target, index).text, error);
}

double dm_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

#include "common/outfile.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/strbuf.h"

enum { LINKS_FOLLOWED = 40, NAMES_TRIED = 1000 };

static bool cannot_write(const char *path, int error, problem_t *problem) {
    return problem_set(problem, "cannot write %s: %s", path, strerror(error));
}

static int folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

// The file that a link leads to is replaced, and the link is kept.
static char *follow_links(const char *start) {
    char *path = strdup(start);
    for (int i = 0; path && i < LINKS_FOLLOWED; i++) {
        char target[PATH_MAX];
        ssize_t length = readlink(path, target, sizeof target);
        if (length <= 0) break;
        strbuf_t next = {0};
        strbuf_printf(&next, "%.*s%.*s", target[0] == '/' ? 0 : folder_length(path), path,
                      (int)length, target);
        free(path);
        path = strbuf_take(&next);
    }
    return path;
}

static bool is_open_as(const struct stat *status, int descriptor) {
    struct stat other;
    return fstat(descriptor, &other) == 0 && other.st_dev == status->st_dev &&
           other.st_ino == status->st_ino;
}

static int create_temporary(outfile_t *file) {
    for (int attempt = 0; attempt < NAMES_TRIED; attempt++) {
        strbuf_t name = {0};
        strbuf_printf(&name, "%.*s.piolens-%ld-%d.tmp", folder_length(file->path), file->path,
                      (long)getpid(), attempt);
        char *temporary = strbuf_take(&name);
        if (!temporary) break;
        int descriptor = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (descriptor >= 0) {
            file->temporary = temporary;
            return descriptor;
        }
        int error = errno;
        free(temporary);
        errno = error;
        if (error != EEXIST) break;
    }
    return -1;
}

static int share_standard(FILE *stream) {
    fflush(stream);
    return fcntl(fileno(stream), F_DUPFD_CLOEXEC, 0);
}

static int open_descriptor(outfile_t *file) {
    if (strcmp(file->name, "-") == 0) return share_standard(stdout);
    struct stat old;
    bool exists = stat(file->name, &old) == 0;
    if (!exists && (errno != ENOENT || !*file->name)) return -1;
    if (exists && is_open_as(&old, STDOUT_FILENO)) return share_standard(stdout);
    if (exists && is_open_as(&old, STDERR_FILENO)) return share_standard(stderr);
    if (exists && !S_ISREG(old.st_mode)) return open(file->name, O_WRONLY | O_CLOEXEC);
    if (exists && access(file->name, W_OK) != 0) return -1;
    file->path = follow_links(file->name);
    int descriptor = file->path ? create_temporary(file) : -1;
    if (descriptor >= 0 && exists) fchmod(descriptor, old.st_mode & 0777);
    return descriptor;
}

bool outfile_open(outfile_t *file, const char *path, problem_t *problem) {
    *file = (outfile_t){.name = strdup(path)};
    int descriptor = file->name ? open_descriptor(file) : -1;
    if (descriptor >= 0) file->stream = fdopen(descriptor, "wb");
    if (file->stream) return true;
    cannot_write(path, errno, problem);
    if (descriptor >= 0) close(descriptor);
    outfile_abandon(file);
    return false;
}

void outfile_abandon(outfile_t *file) {
    if (file->stream) fclose(file->stream);
    if (file->temporary) unlink(file->temporary);
    free(file->name);
    free(file->path);
    free(file->temporary);
    *file = (outfile_t){0};
}

// Zero, or the reason why not all of the stream reached its file.
static int close_stream(FILE *stream) {
    int error = 0;
    if (ferror(stream)) error = errno == EFBIG || errno == ENOSPC || errno == EDQUOT ? errno : EIO;
    return fclose(stream) != 0 ? errno : error;
}

bool outfile_commit(outfile_t *file, problem_t *problem) {
    int error = close_stream(file->stream);
    file->stream = NULL;
    if (!error && file->temporary && rename(file->temporary, file->path) != 0) error = errno;
    if (error) {
        cannot_write(file->name, error, problem);
    } else {
        free(file->temporary);
        file->temporary = NULL;
    }
    outfile_abandon(file);
    return !error;
}

bool outfile_write(const char *path, const void *bytes, size_t size, problem_t *problem) {
    outfile_t file;
    if (!outfile_open(&file, path, problem)) return false;
    if (size) fwrite(bytes, 1, size, file.stream);
    return outfile_commit(&file, problem);
}

bool outfile_probe(const char *path, problem_t *problem) {
    // Opening and closing a pipe would tell its reader that the output is over.
    struct stat status;
    if (stat(path, &status) == 0 && S_ISFIFO(status.st_mode)) return true;
    outfile_t file;
    if (!outfile_open(&file, path, problem)) return false;
    outfile_abandon(&file);
    return true;
}

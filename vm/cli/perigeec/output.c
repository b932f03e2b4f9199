// For realpath.
#define _XOPEN_SOURCE 700

#include "vm/cli/perigeec/output.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "vm/cli/perigeec/options.h"

static bool find_file(const char *path, int stream, struct stat *file) {
    return (strcmp(path, STANDARD_STREAM) == 0 ? fstat(stream, file) : stat(path, file)) == 0;
}

bool output_is_input(const char *output, const char *input) {
    struct stat written, read;
    return find_file(output, STDOUT_FILENO, &written) && find_file(input, STDIN_FILENO, &read) &&
           S_ISREG(written.st_mode) && written.st_dev == read.st_dev && written.st_ino == read.st_ino;
}

static int write_all(int descriptor, const char *bytes, size_t size) {
    while (size > 0) {
        const ssize_t written = write(descriptor, bytes, size);
        if (written < 0 && errno != EINTR) {
            return errno;
        }
        if (written > 0) {
            bytes += written;
            size -= (size_t)written;
        }
    }
    return 0;
}

static int write_in_place(const char *path, const char *bytes, size_t size) {
    const int descriptor = open(path, O_WRONLY);
    if (descriptor < 0) {
        return errno;
    }
    const int error = write_all(descriptor, bytes, size);
    return close(descriptor) != 0 && error == 0 ? errno : error;
}

static int write_and_rename(char *temporary, const char *path, mode_t mode, const char *bytes, size_t size) {
    const int descriptor = mkstemp(temporary);
    if (descriptor < 0) {
        return errno;
    }
    int error = write_all(descriptor, bytes, size);
    // Some file systems have no permissions to set, which is no reason to fail.
    (void)fchmod(descriptor, mode);
    if (close(descriptor) != 0 && error == 0) {
        error = errno;
    }
    if (error == 0 && rename(temporary, path) != 0) {
        error = errno;
    }
    if (error != 0) {
        unlink(temporary);
    }
    return error;
}

static int replace(const char *path, mode_t mode, const char *bytes, size_t size) {
    // In the same folder, because a rename cannot cross file systems.
    static const char pattern[] = "." PROGRAM_NAME "-XXXXXX";
    const char *slash = strrchr(path, '/');
    const size_t folder_length = slash != NULL ? (size_t)(slash + 1 - path) : 0;
    char *temporary = malloc(folder_length + sizeof pattern);
    if (temporary == NULL) {
        return ENOMEM;
    }
    memcpy(temporary, path, folder_length);
    memcpy(temporary + folder_length, pattern, sizeof pattern);

    // Signals wait until there is no temporary file to leave behind.
    sigset_t all, previous;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, &previous);
    const int error = write_and_rename(temporary, path, mode, bytes, size);
    sigprocmask(SIG_SETMASK, &previous, NULL);
    free(temporary);
    return error;
}

int output_write(const char *path, const char *bytes, size_t size) {
    // A limit on file size then shows as an error from `write`.
    signal(SIGXFSZ, SIG_IGN);
    if (strcmp(path, STANDARD_STREAM) == 0) {
        return write_all(STDOUT_FILENO, bytes, size);
    }
    struct stat existing;
    if (stat(path, &existing) != 0) {
        if (errno != ENOENT) {
            return errno;
        }
        const mode_t mask = umask(0);
        umask(mask);
        return replace(path, 0666 & ~mask, bytes, size);
    }
    if (!S_ISREG(existing.st_mode)) {
        return write_in_place(path, bytes, size);
    }
    // A symbolic link stays, and the file that it names is replaced.
    char *target = realpath(path, NULL);
    if (target == NULL) {
        return errno;
    }
    const int error = replace(target, existing.st_mode & 0777, bytes, size);
    free(target);
    return error;
}

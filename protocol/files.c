#include "protocol/files.h"

#include <errno.h>
#include <fcntl.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "protocol/memory.h"

static const char *home_folder(void)
{
    const char *home = getenv("HOME");
    if (home && home[0] == '/')
        return home;
    const struct passwd *user = getpwuid(getuid());
    return user ? user->pw_dir : "";
}

char *files_absolute(const char *folder, const char *path)
{
    if (path[0] == '/')
        return must_strdup(path);
    if (!strncmp(path, "~/", 2))
        return must_format("%s%s", home_folder(), path + 1);
    while (!strncmp(path, "./", 2))
        path += 2;

    char *working = folder ? NULL : getcwd(NULL, 0);
    const char *start = folder ? folder : working ? working : ".";
    char *absolute = must_format("%s/%s", strcmp(start, "/") != 0 ? start : "", path);
    free(working);
    return absolute;
}

char *files_folder(const char *path)
{
    char *folder = files_absolute(NULL, strcmp(path, FILES_STANDARD_INPUT) != 0 ? path : "-");
    char *slash = strrchr(folder, '/');
    slash[slash == folder] = '\0';
    return folder;
}

static char *in_xdg_home(const char *variable, const char *fallback, const char *name)
{
    const char *folder = getenv(variable);
    if (folder && folder[0] == '/')
        return must_format("%s/pinna/%s", folder, name);
    return must_format("%s/%s/pinna/%s", home_folder(), fallback, name);
}

char *files_in_data_home(const char *name)
{
    return in_xdg_home("XDG_DATA_HOME", ".local/share", name);
}

char *files_in_state_home(const char *name)
{
    return in_xdg_home("XDG_STATE_HOME", ".local/state", name);
}

int files_make_folders(const char *path, struct pinna_error *error)
{
    char *folder = files_absolute(NULL, path);
    int result = 0;
    for (char *slash = folder; result == 0 && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        if (access(folder, F_OK) < 0 && mkdir(folder, 0700) < 0 && errno != EEXIST)
            result = pinna_fail(error, -errno, "cannot make %s: %s", folder, strerror(errno));
        *slash = '/';
    }
    free(folder);
    return result;
}

static int write_synced(const char *path, const void *bytes, size_t size, const struct stat *like)
{
    unlink(path);
    FILE *file = fopen(path, "wxe");
    if (!file)
        return -errno;
    bool written = (!like || fchmod(fileno(file), like->st_mode & 0777) == 0) &&
                   fwrite(bytes, 1, size, file) == size && fflush(file) == 0 &&
                   fsync(fileno(file)) == 0;
    int result = written ? 0 : -errno;
    if (fclose(file) != 0 && result == 0)
        result = -errno;
    return result;
}

/* Makes a rename last. Some file systems cannot, and the file is in place either way. */
static void sync_folder_of(const char *path)
{
    char *folder = files_folder(path);
    int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd >= 0) {
        fsync(fd);
        close(fd);
    }
    free(folder);
}

int files_replace_bytes(const char *path, const void *bytes, size_t size, struct pinna_error *error)
{
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (exists && !S_ISREG(status.st_mode))
        return pinna_fail(error, -EINVAL, "cannot write %s: it is not a regular file", path);

    char *resolved = realpath(path, NULL);
    const char *target = resolved ? resolved : path;
    /* A fixed name, so that what a crash leaves behind is cleared by the next write. */
    char *temporary = must_format("%s.pinna-new", target);
    int result = write_synced(temporary, bytes, size, exists ? &status : NULL);
    if (result == 0 && rename(temporary, target) < 0)
        result = -errno;
    if (result == 0)
        sync_folder_of(target);
    else
        unlink(temporary);
    free(temporary);
    free(resolved);
    return result < 0 ? pinna_fail(error, result, "cannot write %s: %s", path, strerror(-result))
                      : 0;
}

int files_replace(const char *path, const char *text, struct pinna_error *error)
{
    char *line = must_format("%s\n", text);
    int result = files_replace_bytes(path, line, strlen(line), error);
    free(line);
    return result;
}

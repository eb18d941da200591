/* The files that a preset names. It was often written on Windows, and copied here with them. */
#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dsp/filter/preset/preset.h"

/* Of a longer path, only so many of the last parts are tried on their own. */
#define MAX_TRIED_PARTS 16

/* Appends one part to a path that ends with a slash, in whatever letter case it is there. */
static bool descend(char *path, const char *part, size_t length)
{
    size_t end = strlen(path);
    if (end + length + 2 > PATH_MAX)
        return false;
    DIR *folder = opendir(path);
    snprintf(path + end, length + 1, "%s", part);
    bool found = access(path, F_OK) == 0;
    for (struct dirent *entry; !found && folder && (entry = readdir(folder));) {
        found = !strcasecmp(entry->d_name, path + end);
        if (found)
            memcpy(path + end, entry->d_name, length);
    }
    if (folder)
        closedir(folder);
    return found;
}

static bool find_from(char *path, const char *folder, int folder_length, const char *name)
{
    snprintf(path, PATH_MAX, "%.*s", folder_length, folder);
    for (name += strspn(name, "/\\"); *name; name += strspn(name, "/\\")) {
        size_t length = strcspn(name, "/\\");
        if (!descend(path, name, length))
            return false;
        name += length;
        if (!*name)
            return true;
        memcpy(path + strlen(path), "/", 2);
    }
    return false;
}

/* Tries the name as it is, and then less and less of it, down to the last part alone. */
static bool find(char *path, const char *name, const char *beside)
{
    const char *slash = strrchr(beside, '/');
    const char *folder = slash ? beside : "./";
    int length = slash ? (int)(slash - beside) + 1 : 2;
    if (name[0] == '/' ? find_from(path, "/", 1, name) : find_from(path, folder, length, name))
        return true;
    int parts = 0;
    for (const char *at = name; (at = strpbrk(at, "/\\")); at++)
        parts++;
    for (const char *at = name; (at = strpbrk(at, "/\\")); at++)
        if (parts-- <= MAX_TRIED_PARTS && find_from(path, folder, length, at))
            return true;
    return false;
}

int preset_find_file(struct pinna_preset *preset, const char **path, const char *name,
                     const char *beside, struct pinna_error *error)
{
    if (!beside)
        return pinna_fail(error, -ENOTSUP, "only an equaliser in a file can name another file");
    if (!*name)
        return pinna_fail(error, -EINVAL, "the name of a file is missing");
    int count = 0;
    while (preset->files[count])
        count++;
    if (count == PRESET_MAX_FILES)
        return pinna_fail(error, -E2BIG, "more files are named than the limit of %d",
                          PRESET_MAX_FILES);

    char found[PATH_MAX];
    /* The name is part of a file's contents, which no error shows. */
    if (!find(found, name, beside))
        return pinna_fail(error, -ENOENT,
                          "the file that it names is missing; put it beside this one");
    *path = preset->files[count] = strdup(found);
    return *path ? 0 : pinna_fail(error, -ENOMEM, "out of memory");
}

int pinna_preset_read_audio(struct pinna_preset *preset, struct pinna_audio *audio,
                            const char *name, struct pinna_error *error)
{
    const char *path = NULL;
    *audio = (struct pinna_audio){0};
    int result = preset_find_file(preset, &path, name, preset->path, error);
    return result < 0 ? result : pinna_audio_read(audio, path, PINNA_MAX_RESPONSE_SECONDS, error);
}

#include "clients/cli/audio/startup.h"

#include <errno.h>
#include <netdb.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <pinna/file.h>

#include "protocol/files.h"
#include "protocol/memory.h"

#define MAX_ENV_BYTES 65536

static char *read_env_file(void)
{
    const char *home = getenv("XDG_CONFIG_HOME");
    char *path = home && home[0] == '/' ? must_format("%s/pinna/pinnad.env", home)
                                        : files_absolute(NULL, "~/.config/pinna/pinnad.env");
    char *text = NULL;
    int result = pinna_text_read(&text, path, MAX_ENV_BYTES, NULL);
    free(path);
    return result < 0 ? NULL : text;
}

/* The value in a line NAME=VALUE, without spaces or quotes around it; or NULL. */
static const char *value_in_line(char *line, const char *name)
{
    line += strspn(line, " \t");
    if (strncmp(line, name, strlen(name)) != 0)
        return NULL;
    line += strlen(name);
    line += strspn(line, " \t");
    if (*line++ != '=')
        return NULL;
    line += strspn(line, " \t\"'");
    for (size_t end = strlen(line); end > 0 && strchr(" \t\"'", line[end - 1]); end--)
        line[end - 1] = '\0';
    return line;
}

char *startup_variable(const char *name, const char *fallback)
{
    const char *value = getenv(name);
    char *text = value && value[0] ? NULL : read_env_file();
    for (char *rest = text, *line; (line = strsep(&rest, "\n"));) {
        const char *found = value_in_line(line, name);
        value = found ? found : value;
    }
    char *copy = must_strdup(value && value[0] ? value : fallback);
    free(text);
    return copy;
}

static int try_binding(const struct addrinfo *address)
{
    int fd = socket(address->ai_family, address->ai_socktype | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return -errno;
    if (address->ai_socktype == SOCK_STREAM)
        setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    int result = bind(fd, address->ai_addr, address->ai_addrlen) < 0 ? -errno : 0;
    close(fd);
    return result;
}

int startup_try_address(const char *address, int type)
{
    const char *colon = strrchr(address, ':');
    if (!colon || !colon[1] || strtol(colon + 1, NULL, 10) > 65535)
        return -EINVAL;
    int brackets = address[0] == '[';
    char *host = must_format("%.*s", (int)(colon - address) - 2 * brackets, address + brackets);
    struct addrinfo *found,
        hints = {.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV, .ai_socktype = type};
    int result = -EINVAL;
    if (!getaddrinfo(strcasecmp(host, "localhost") ? host : "127.0.0.1", colon + 1, &hints,
                     &found)) {
        result = try_binding(found);
        freeaddrinfo(found);
    }
    free(host);
    return result;
}

bool startup_allows_realtime(void)
{
    if (sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){1}) < 0)
        return false;
    sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){0});
    return true;
}

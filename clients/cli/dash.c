#include "clients/cli/dash.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "clients/cli/cli.h"
#include "protocol/files.h"

#define MAX_INPUT_GIB 2

bool is_dash(const char *path)
{
    return !strcmp(path, "-");
}

static void claim(bool *is_claimed, const char *name)
{
    if (*is_claimed) {
        cli_fail("'-' can stand for standard %s only once", name);
        exit(EXIT_USAGE);
    }
    *is_claimed = true;
}

void dash_claim_input(void)
{
    static bool is_claimed;
    claim(&is_claimed, "input");
}

int dash_claim_output(void)
{
    static bool is_claimed;
    claim(&is_claimed, "output");
    int fd = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    return fd;
}

const char *dash_whole_input(const char *path)
{
    if (!is_dash(path))
        return path;
    dash_claim_input();
    int copy = memfd_create("standard input", MFD_CLOEXEC);
    char bytes[1 << 16];
    ssize_t count = -1;
    for (long long total = 0; copy >= 0 && (count = read(STDIN_FILENO, bytes, sizeof bytes)) > 0;) {
        total += count;
        if (total > (long long)MAX_INPUT_GIB << 30)
            exit(cli_fail("standard input is larger than the limit of %d GiB", MAX_INPUT_GIB));
        if (write(copy, bytes, (size_t)count) != count)
            break;
    }
    if (count != 0 || dup2(copy, STDIN_FILENO) < 0)
        exit(cli_fail("cannot read standard input: %s", strerror(errno)));
    close(copy);
    return FILES_STANDARD_INPUT;
}

int dash_write_text(const char *path, const char *text, struct pinna_error *error)
{
    if (!is_dash(path))
        return files_replace(path, text, error);
    int fd = dash_claim_output();
    if (dprintf(fd, "%s\n", text) < 0 || close(fd) < 0)
        return pinna_fail(error, -EIO, "cannot write standard output: %s", strerror(errno));
    return 0;
}

/* Preloaded into pinnad, this swaps each eventfd that it is sent for one that leads nowhere, while
 * the file that LOSS_FILE names exists. libpipewire 0.3.65 does as much after a burst of them. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

static void lose_if_event(int fd)
{
    char path[64], kind[64] = "";
    snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    if (readlink(path, kind, sizeof kind - 1) < 0 || !strstr(kind, "eventfd"))
        return;
    int other = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
    dup2(other, fd);
    close(other);
}

ssize_t recvmsg(int socket, struct msghdr *message, int flags)
{
    ssize_t result = syscall(SYS_recvmsg, socket, message, flags);
    const char *path = getenv("LOSS_FILE");
    struct cmsghdr *control = result > 0 ? CMSG_FIRSTHDR(message) : NULL;
    if (!control || control->cmsg_type != SCM_RIGHTS || !path || access(path, F_OK) != 0)
        return result;
    const int *fds = (const int *)(void *)CMSG_DATA(control);
    for (size_t i = 0; i < (control->cmsg_len - CMSG_LEN(0)) / sizeof *fds; i++)
        lose_if_event(fds[i]);
    return result;
}

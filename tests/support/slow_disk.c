/* Preloaded into pinnad, this makes each fsync() take SLOW_DISK_MS longer, and wait for as long as
 * the file SLOW_DISK_GATE exists. One on the control loop's thread ends the process. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

int fsync(int fd)
{
    const char *delay_ms = getenv("SLOW_DISK_MS"), *gate = getenv("SLOW_DISK_GATE");
    if (gettid() == getpid()) {
        fputs("fsync() on the control loop\n", stderr);
        abort();
    }
    if (delay_ms)
        usleep(1000 * strtoul(delay_ms, NULL, 10));
    while (gate && access(gate, F_OK) == 0)
        usleep(2000);
    return (int)syscall(SYS_fsync, fd);
}

#include "daemon/inputs/tty.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <linux/major.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <termios.h>
#include <unistd.h>

#include "dsp/util/maths.h"
#include "protocol/distribution.h"

#define FIRST_SERIAL_MINOR 64

static speed_t nearest_speed(int baud)
{
    /* clang-format off */
#define SPEED(baud) {baud, B##baud}
    static const struct {
        int baud;
        speed_t speed;
    } speeds[] = {
        SPEED(1200), SPEED(2400), SPEED(4800), SPEED(9600), SPEED(19200), SPEED(38400),
        SPEED(57600), SPEED(115200), SPEED(230400), SPEED(460800), SPEED(500000), SPEED(921600),
        SPEED(1000000), SPEED(1500000), SPEED(2000000), SPEED(3000000), SPEED(4000000),
    };
    /* clang-format on */
    size_t nearest = 0;
    for (size_t i = 1; i < COUNT_OF(speeds); i++)
        if (abs(speeds[i].baud - baud) < abs(speeds[nearest].baud - baud))
            nearest = i;
    return speeds[nearest].speed;
}

/* Merely opening some devices has effects, so the kind is told from the device's number. */
static bool is_serial_port(const struct stat *status)
{
    unsigned kind = major(status->st_rdev), unit = minor(status->st_rdev);
    bool is_console = kind == TTYAUX_MAJOR || (kind == TTY_MAJOR && unit < FIRST_SERIAL_MINOR);
    if (!S_ISCHR(status->st_mode) || is_console)
        return false;
    if (kind >= UNIX98_PTY_SLAVE_MAJOR && kind < UNIX98_PTY_SLAVE_MAJOR + UNIX98_PTY_MAJOR_COUNT)
        return true;
    char link[64], subsystem[PATH_MAX];
    snprintf(link, sizeof link, "/sys/dev/char/%u:%u/subsystem", kind, unit);
    return realpath(link, subsystem) && !strcmp(basename(subsystem), "tty");
}

static int make_raw(int fd, int baud)
{
    struct termios settings;
    if (tcgetattr(fd, &settings) < 0)
        return -errno;
    cfmakeraw(&settings);
    cfsetspeed(&settings, nearest_speed(baud));
    settings.c_cflag = (settings.c_cflag | CLOCAL | CREAD) & ~(CRTSCTS | CSTOPB);
    if (tcsetattr(fd, TCSANOW, &settings) < 0)
        return -errno;
    tcflush(fd, TCIFLUSH);
    return 0;
}

int tty_open(const char *path, int baud, struct pinna_error *error)
{
    struct stat status;
    if (stat(path, &status) < 0)
        return pinna_fail(error, -errno, "%s: %s", path, strerror(errno));
    if (!is_serial_port(&status))
        return pinna_fail(error, -ENOTTY, "%s: not a serial port", path);

    int fd = open(path, O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    int result = fd < 0 ? -errno : make_raw(fd, baud);
    if (result == 0)
        return fd;
    if (fd >= 0)
        close(fd);
    /* The sandbox hides which group owns the port. */
    if (result == -EACCES)
        return pinna_fail(error, result, "%s: %s; is this user in the group %s?", path,
                          strerror(-result), distribution_of_system()->serial_group);
    return pinna_fail(error, result, "%s: %s", path, strerror(-result));
}

int tty_watch(const char *path)
{
    int fd = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    if (fd < 0)
        return -1;

    /* /dev/serial/by-id goes with its last device, so the nearest folder that exists is watched. */
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    for (char *folder = dirname(copy);; folder = dirname(folder)) {
        uint32_t changes = IN_CREATE | IN_MOVED_TO | IN_ATTRIB | IN_DELETE_SELF | IN_MOVE_SELF;
        if (inotify_add_watch(fd, folder, changes) >= 0)
            return fd;
        if (errno != ENOENT || strlen(folder) == 1)
            break;
    }
    close(fd);
    return -1;
}

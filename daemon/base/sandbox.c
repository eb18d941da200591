#include "daemon/base/sandbox.h"

#include <linux/seccomp.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/statvfs.h>
#include <unistd.h>

/* A terminal that is a service passes the variable on to what is typed in it. */
static bool is_started_by_systemd(void)
{
    const char *pid = getenv("SYSTEMD_EXEC_PID");
    return pid && strtol(pid, NULL, 10) == getpid();
}

static bool is_read_only(const char *folder)
{
    struct statvfs mount;
    return statvfs(folder, &mount) == 0 && (mount.f_flag & ST_RDONLY);
}

void sandbox_describe(cJSON *status)
{
    if (!is_started_by_systemd()) {
        cJSON_AddNullToObject(status, "sandbox");
        return;
    }
    cJSON *sandbox = cJSON_AddObjectToObject(status, "sandbox");
    /* One mount namespace protects all the paths or none. Some systems' /usr is never writable. */
    cJSON_AddBoolToObject(sandbox, "paths", is_read_only("/usr") && is_read_only("/etc"));
    cJSON_AddBoolToObject(sandbox, "system_calls",
                          prctl(PR_GET_SECCOMP) == SECCOMP_MODE_FILTER &&
                              prctl(PR_GET_NO_NEW_PRIVS, 0, 0, 0, 0) == 1);
}

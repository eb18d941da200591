#include "daemon/graph/audio/nap.h"

#include <errno.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

/* The thread runs for twice this at most, and a tick of the kernel's. */
#define CHECK_NANOSECONDS 30000000
#define NAP_NANOSECONDS 3000000

/* The C library names this only from version 2.41 on. */
#ifndef sigev_notify_thread_id
#define sigev_notify_thread_id _sigev_un._tid
#endif

/* NOLINTBEGIN(bugprone-signal-handler,cert-sig30-c): both calls are bare system calls. */
static long count_sleeps(void)
{
    struct rusage usage = {0};
    getrusage(RUSAGE_THREAD, &usage);
    return usage.ru_nvcsw;
}

static void on_check(int signal)
{
    static long sleeps;
    int saved_errno = errno;
    if (count_sleeps() == sleeps)
        nanosleep(&(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL);
    sleeps = count_sleeps();
    errno = saved_errno;
}
/* NOLINTEND(bugprone-signal-handler,cert-sig30-c) */

bool nap_start(timer_t *timer)
{
    struct sigaction action = {.sa_handler = on_check, .sa_flags = SA_RESTART};
    struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SIGRTMIN};
    event.sigev_notify_thread_id = gettid();
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGRTMIN);
    if (sigaction(SIGRTMIN, &action, NULL) < 0 ||
        pthread_sigmask(SIG_UNBLOCK, &signals, NULL) != 0 ||
        timer_create(CLOCK_THREAD_CPUTIME_ID, &event, timer) < 0)
        return false;
    struct timespec interval = {.tv_nsec = CHECK_NANOSECONDS};
    timer_settime(*timer, 0, &(struct itimerspec){interval, interval}, NULL);
    return true;
}

void nap_stop(timer_t timer)
{
    timer_delete(timer);
}

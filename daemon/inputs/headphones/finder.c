#include "daemon/inputs/headphones/finder.h"

#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <unistd.h>

#include "daemon/base/clock.h"
#include "protocol/memory.h"

/* udev sets the permissions a moment after the node appears. */
#define SETTLE_SECONDS 0.1
/* Headphones that have just connected may not answer yet. */
#define RETRY_SECONDS 2.0
#define RETRIES 3

struct entry {
    struct hidraw device;
    struct finder *finder;
    struct spa_source *source; /* NULL unless it is open */
};

struct finder {
    struct pw_loop *loop;
    struct worker *worker;
    const struct finder_events *events;
    void *data;
    bool is_enabled;
    struct spa_source *watch, *timer;
    int retries_left;
    struct entry *entries[HIDRAW_MAX_TRACKERS];
    int count;

    /* The worker's, during a search. */
    bool is_searching;
    struct hidraw known[HIDRAW_MAX_TRACKERS], found[HIDRAW_MAX_TRACKERS];
    int known_count, found_count;
};

/* On the worker, so that the jobs before it can still use the descriptor. */
static void close_and_free(void *data)
{
    struct entry *entry = data;
    if (entry->device.fd >= 0)
        close(entry->device.fd);
    free(entry);
}

/* Removes the entries that `matches` picks. They last until the change has been announced. */
static void remove_where(struct finder *finder, bool (*matches)(const struct entry *, const void *),
                         const void *key)
{
    struct entry *removed[HIDRAW_MAX_TRACKERS];
    int removed_count = 0, kept = 0;
    for (int i = 0; i < finder->count; i++) {
        struct entry *entry = finder->entries[i];
        *(matches(entry, key) ? &removed[removed_count++] : &finder->entries[kept++]) = entry;
    }
    finder->count = kept;
    if (removed_count > 0)
        finder->events->changed(finder->data);
    for (int i = 0; i < removed_count; i++) {
        if (removed[i]->source)
            pw_loop_destroy_source(finder->loop, removed[i]->source);
        worker_submit(finder->worker, close_and_free, NULL, removed[i]);
    }
}

static bool is_any(const struct entry *entry, const void *key)
{
    return true;
}

static bool is_closed(const struct entry *entry, const void *key)
{
    return !entry->source;
}

static bool has_node(const struct entry *entry, const void *name)
{
    return !strcmp(basename(entry->device.path), name);
}

static void on_readable(void *data, int fd, uint32_t mask)
{
    struct entry *entry = data;
    struct finder *finder = entry->finder;
    uint8_t bytes[1 + HID_MAX_REPORT_BYTES];
    ssize_t size = read(fd, bytes, sizeof bytes);
    if (size > 0)
        finder->events->report(finder->data, &entry->device, bytes, (size_t)size);
    else if (size == 0 || errno != EAGAIN || (mask & (SPA_IO_HUP | SPA_IO_ERR)))
        remove_where(finder, has_node, basename(entry->device.path));
}

static void add(struct finder *finder, const struct hidraw *device)
{
    struct entry *entry = must_malloc(sizeof *entry);
    *entry = (struct entry){*device, finder};
    if (device->fd >= 0)
        entry->source =
            pw_loop_add_io(finder->loop, device->fd, SPA_IO_IN | SPA_IO_HUP | SPA_IO_ERR, false,
                           on_readable, entry);
    if (device->fd >= 0 && !entry->source) {
        close_and_free(entry);
        return;
    }
    finder->entries[finder->count++] = entry;
    if (device->result < 0 && device->result != -EACCES && finder->retries_left > 0)
        timer_start(finder->loop, finder->timer, RETRY_SECONDS);
}

static void search(void *data)
{
    struct finder *finder = data;
    finder->found_count = hidraw_find(finder->found, finder->known, finder->known_count);
}

static void on_searched(void *data)
{
    struct finder *finder = data;
    finder->is_searching = false;
    remove_where(finder, is_closed, NULL);
    for (struct hidraw *device = finder->found; device < finder->found + finder->found_count;
         device++) {
        if (finder->is_enabled)
            add(finder, device);
        else if (device->fd >= 0)
            close(device->fd);
    }
    finder->retries_left--;
    finder->events->changed(finder->data);
}

static void search_soon(struct finder *finder)
{
    finder->retries_left = RETRIES;
    timer_start(finder->loop, finder->timer, SETTLE_SECONDS);
}

static void on_timer(void *data, uint64_t expirations)
{
    struct finder *finder = data;
    if (finder->is_searching) {
        search_soon(finder);
        return;
    }
    finder->is_searching = true;
    finder->known_count = 0;
    for (int i = 0; i < finder->count; i++)
        if (finder->entries[i]->source)
            finder->known[finder->known_count++] = finder->entries[i]->device;
    worker_submit(finder->worker, search, on_searched, finder);
}

static void on_nodes_changed(void *data, int fd, uint32_t mask)
{
    struct finder *finder = data;
    _Alignas(struct inotify_event) char bytes[4096];
    ssize_t size = read(fd, bytes, sizeof bytes);
    const struct inotify_event *event;
    for (ssize_t at = 0; at < size; at += (ssize_t)(sizeof *event + event->len)) {
        event = (const struct inotify_event *)(bytes + at);
        if (event->len > 0 && strncmp(event->name, "hidraw", strlen("hidraw")) != 0)
            continue;
        if (event->mask & IN_DELETE)
            remove_where(finder, has_node, event->name);
        search_soon(finder);
    }
}

/* A udev monitor would need a netlink socket, which the service's sandbox withholds. */
static void watch_nodes(struct finder *finder)
{
    int fd = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    if (fd >= 0 && inotify_add_watch(fd, "/dev", IN_CREATE | IN_ATTRIB | IN_DELETE) >= 0)
        finder->watch = pw_loop_add_io(finder->loop, fd, SPA_IO_IN, true, on_nodes_changed, finder);
    if (fd >= 0 && !finder->watch)
        close(fd);
}

void finder_enable(struct finder *finder, bool enabled)
{
    if (enabled == finder->is_enabled)
        return;
    finder->is_enabled = enabled;
    if (enabled) {
        watch_nodes(finder);
        search_soon(finder);
        return;
    }
    if (finder->watch)
        pw_loop_destroy_source(finder->loop, finder->watch);
    finder->watch = NULL;
    timer_stop(finder->loop, finder->timer);
    remove_where(finder, is_any, NULL);
}

struct hidraw *finder_device(const struct finder *finder, int index)
{
    return index < finder->count ? &finder->entries[index]->device : NULL;
}

struct finder *finder_new(struct pw_loop *loop, struct worker *worker,
                          const struct finder_events *events, void *data)
{
    struct finder *finder = must_malloc(sizeof *finder);
    *finder = (struct finder){.loop = loop, .worker = worker, .events = events, .data = data};
    finder->timer = pw_loop_add_timer(loop, on_timer, finder);
    if (finder->timer)
        return finder;
    free(finder);
    return NULL;
}

void finder_free(struct finder *finder)
{
    if (finder)
        pw_loop_destroy_source(finder->loop, finder->timer);
    free(finder);
}

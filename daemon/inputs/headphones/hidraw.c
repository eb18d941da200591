#include "daemon/inputs/headphones/hidraw.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/hidraw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <pinna/file.h>

#include "protocol/memory.h"
#include "protocol/senders/hid/reports.h"

#define CLASS_FOLDER "/sys/class/hidraw"

/* Returns the size that was read, or a negative errno. */
static int get_feature(int fd, const struct hid_field *field, uint8_t *report)
{
    report[0] = (uint8_t)field->report_id;
    int size = ioctl(fd, HIDIOCGFEATURE(1 + field->report_bytes), report);
    return size < 0 ? -errno : size;
}

static void read_names(struct hidraw *device, const char *folder)
{
    char *path = must_format("%s/device/uevent", folder), line[256];
    FILE *file = fopen(path, "re");
    while (file && fgets(line, sizeof line, file)) {
        line[strcspn(line, "\n")] = '\0';
        if (!strncmp(line, "HID_NAME=", 9))
            pinna_text_printable(device->name, sizeof device->name, line + 9);
        if (!strncmp(line, "HID_UNIQ=", 9))
            pinna_text_printable(device->address, sizeof device->address, line + 9);
    }
    if (file)
        fclose(file);
    free(path);
}

/* Returns false if it is no head tracker after all. */
static bool open_tracker(struct hidraw *device, const struct hid_descriptor *descriptor)
{
    int fd = open(device->path, O_RDWR | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    device->fd = -1;
    if (fd < 0) {
        device->result =
            pinna_fail(&device->error, -errno, "cannot be opened: %s", strerror(errno));
        return true;
    }
    for (int i = 0; i < descriptor->tracker_count; i++) {
        uint8_t report[1 + HID_MAX_REPORT_BYTES] = {0};
        int size = get_feature(fd, &descriptor->trackers[i].description, report);
        if (size < 0) {
            device->result =
                pinna_fail(&device->error, size, "does not answer: %s", strerror(-size));
        } else if (hid_has_marker(report, sizeof report)) {
            device->tracker = descriptor->trackers[i];
            device->fd = fd;
            device->result = 0;
            return true;
        }
    }
    close(fd);
    return device->result < 0;
}

static bool is_known(const char *path, const struct hidraw *known, int count)
{
    for (int i = 0; i < count; i++)
        if (!strcmp(known[i].path, path))
            return true;
    return false;
}

static int by_number(const void *first, const void *second)
{
    return strverscmp(((const struct hidraw *)first)->path, ((const struct hidraw *)second)->path);
}

int hidraw_find(struct hidraw found[HIDRAW_MAX_TRACKERS], const struct hidraw *known,
                int known_count)
{
    DIR *listing = opendir(CLASS_FOLDER);
    int count = 0;
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        struct hidraw device = {0};
        char *folder = must_format(CLASS_FOLDER "/%s", entry->d_name);
        snprintf(device.path, sizeof device.path, "/dev/%.20s", entry->d_name);
        struct hid_descriptor descriptor = hid_descriptor_read(folder);
        if (descriptor.tracker_count > 0 && known_count + count < HIDRAW_MAX_TRACKERS &&
            !is_known(device.path, known, known_count) && open_tracker(&device, &descriptor)) {
            read_names(&device, folder);
            found[count++] = device;
        }
        free(folder);
    }
    if (listing)
        closedir(listing);
    qsort(found, (size_t)count, sizeof *found, by_number);
    return count;
}

int hidraw_switch(const struct hidraw *device, bool on, struct pinna_error *error)
{
    const struct hid_field *reports[4];
    int count = hid_control_reports(&device->tracker, reports);
    for (int i = 0; i < count; i++) {
        /* The report may hold other settings too. Some devices cannot be asked for them. */
        uint8_t report[1 + HID_MAX_REPORT_BYTES] = {0};
        if (get_feature(device->fd, reports[i], report) < 0)
            memset(report, 0, sizeof report);
        report[0] = (uint8_t)reports[i]->report_id;
        hid_control_write(&device->tracker, report, on);
        if (ioctl(device->fd, HIDIOCSFEATURE(1 + reports[i]->report_bytes), report) < 0)
            return pinna_fail(error, -errno, "cannot be %s: %s", on ? "started" : "stopped",
                              strerror(errno));
    }
    return 0;
}

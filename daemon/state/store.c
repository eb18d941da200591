#include "daemon/state/store.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <pinna/file.h>

#include "daemon/base/log.h"
#include "daemon/base/worker.h"
#include "protocol/files.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"
#include "protocol/scene/scene.h"

struct store {
    char *path, *folder;
    int lock_fd;
    struct worker *writer;
    struct pinna_error damage;  /* found at the start */
    struct pinna_error failure; /* of the last write */
};

struct write {
    struct store *store;
    cJSON *scene;
    int result;
    struct pinna_error error;
    store_done *done;
    void *data;
};

/* The lock is a file of its own, since the state file is a new one after each write. Where it
 * cannot be made, neither can the state be written. Each write tries again then, and also if the
 * lock's file has been deleted. */
static int lock(struct store *store, struct pinna_error *error)
{
    struct stat status;
    if (stat(store->path, &status) == 0 && !S_ISREG(status.st_mode))
        return pinna_fail(error, -EINVAL, "state file: %s: is not a regular file", store->path);
    if (store->lock_fd >= 0 && fstat(store->lock_fd, &status) == 0 && status.st_nlink > 0)
        return 0;
    char *resolved = realpath(store->path, NULL);
    char *path = must_format("%s.lock", resolved ? resolved : store->path);
    int fd = open(path, O_RDONLY | O_CREAT | O_CLOEXEC | O_NONBLOCK, 0600);
    free(path);
    free(resolved);
    if (fd >= 0 && flock(fd, LOCK_EX | LOCK_NB) < 0 && errno == EWOULDBLOCK) {
        close(fd);
        return pinna_fail(error, -EBUSY, "another pinnad is already running with the state file %s",
                          store->path);
    }
    if (store->lock_fd >= 0)
        close(store->lock_fd);
    store->lock_fd = fd;
    return 0;
}

static int keep_aside(struct store *store, struct pinna_error *error)
{
    char *aside = must_format("%s.damaged", store->path);
    for (int number = 2; access(aside, F_OK) == 0; number++) {
        free(aside);
        aside = must_format("%s.damaged-%d", store->path, number);
    }
    int result = rename(store->path, aside) < 0 ? -errno : 0;
    if (result < 0) {
        pinna_fail_within(error, result,
                          "the state file is damaged, and cannot be moved aside (%s)",
                          strerror(-result));
    } else {
        pinna_fail(&store->damage, 0, "the state file was damaged, and is kept as %s: %s", aside,
                   error->message);
        log_warning("%s", store->damage.message);
    }
    free(aside);
    return result;
}

static int read_scene(struct store *store, cJSON **scene, struct pinna_error *error)
{
    int result = scene_read_file(scene, store->path, error);
    if (result == -EINVAL || result == -EILSEQ || result == -EFBIG)
        return keep_aside(store, error);
    return result == 0 || result == -ENOENT ? 0 : pinna_fail_within(error, result, "state file");
}

int store_open(struct store **store, cJSON **scene, struct pw_loop *loop, const char *path,
               struct pinna_error *error)
{
    struct store *made = must_malloc(sizeof *made);
    *made = (struct store){files_absolute(NULL, path), files_folder(path), .lock_fd = -1,
                           .writer = worker_new(loop, "pinna-writer")};
    files_make_folders(made->path, NULL);
    int result =
        made->writer ? lock(made, error) : pinna_fail(error, -EAGAIN, "cannot start a thread");
    if (result == 0)
        result = read_scene(made, scene, error);
    if (result < 0)
        store_close(made);
    else
        *store = made;
    return result;
}

void store_close(struct store *store)
{
    if (!store)
        return;
    worker_free(store->writer);
    if (store->lock_fd >= 0)
        close(store->lock_fd);
    free(store->folder);
    free(store->path);
    free(store);
}

const char *store_folder(const struct store *store)
{
    return store->folder;
}

static bool is_newer(const char *text)
{
    cJSON *document;
    json_parse(&document, text, strlen(text), NULL);
    bool newer = scene_is_newer(document);
    cJSON_Delete(document);
    return newer;
}

/* The file is read each time, since another program, such as one that syncs folders, may have
 * replaced it. */
static int replace(const char *path, const char *text, struct pinna_error *error)
{
    char *present;
    if (pinna_text_read(&present, path, JSON_MAX_FILE_BYTES, NULL) < 0)
        return files_replace(path, text, error);
    int result = 0;
    size_t length = strlen(text);
    if (is_newer(present))
        result = pinna_fail(error, -EPROTONOSUPPORT, "%s is now from a newer Pinna", path);
    else if (strncmp(present, text, length) != 0 || strcmp(present + length, "\n") != 0)
        result = files_replace(path, text, error);
    free(present);
    return result;
}

static void run_write(void *data)
{
    struct write *write = data;
    struct store *store = write->store;
    char *text = cJSON_Print(write->scene);
    cJSON_Delete(write->scene);
    int result = files_make_folders(store->path, &write->error);
    if (result == 0)
        result = lock(store, &write->error);
    write->result = result < 0 ? result : replace(store->path, text, &write->error);
    free(text);
}

static void end_write(void *data)
{
    struct write *write = data;
    struct store *store = write->store;
    if (write->result < 0 && strcmp(write->error.message, store->failure.message) != 0)
        log_error("%s", write->error.message);
    if (write->result == 0 && store->failure.message[0])
        log_info("the scene is being saved again");
    store->failure = write->result < 0 ? write->error : (struct pinna_error){0};
    write->done(write->data, write->result, &write->error);
    free(write);
}

void store_write(struct store *store, cJSON *scene, store_done *done, void *data)
{
    struct write *write = must_malloc(sizeof *write);
    *write = (struct write){.store = store, .scene = scene, .done = done, .data = data};
    worker_submit(store->writer, run_write, end_write, write);
}

void store_describe(const struct store *store, cJSON *status)
{
    json_set_printable(status, "state_file", store->path);
    if (store->damage.message[0])
        cJSON_AddItemToArray(json_get(status, "problems"),
                             cJSON_CreateString(store->damage.message));
    if (store->failure.message[0])
        cJSON_AddItemToArray(json_get(status, "problems"),
                             cJSON_CreateString(store->failure.message));
}

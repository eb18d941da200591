#include "clients/cli/render/decoding/ffmpeg.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "protocol/bytes.h"
#include "protocol/memory.h"

#define EXTENSIBLE_FORMAT_BYTES 40

static int spawn(struct ffmpeg *ffmpeg, const char *path, int pipe_end)
{
    /* The prefix and the list keep a name, or a playlist, from leading to the network. */
    char *input = must_format("file:%s", path);
    char *arguments[] = {"ffmpeg",        "-nostdin", "-v",   "error",     "-protocol_whitelist",
                         "file",          "-i",       input,  "-vn",       "-sn",
                         "-map_metadata", "-1",       "-c:a", "pcm_f32le", "-f",
                         "wav",           "-",        NULL};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, pipe_end, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, ffmpeg->log, STDERR_FILENO);
    int failure = posix_spawnp(&ffmpeg->child, "ffmpeg", &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    free(input);
    ffmpeg->child = failure ? 0 : ffmpeg->child;
    return -failure;
}

static bool read_all(int fd, uint8_t *bytes, size_t size)
{
    for (ssize_t count; size > 0; bytes += count, size -= (size_t)count)
        if ((count = TEMP_FAILURE_RETRY(read(fd, bytes, size))) <= 0)
            return false;
    return true;
}

/* libsndfile would read the header too, but would then stop at WAV's limit of 4 GiB. */
static int read_header(int fd, SF_INFO *info, uint32_t *mask)
{
    uint8_t header[12], chunk[1024];
    *info = (SF_INFO){.format = SF_FORMAT_RAW | SF_FORMAT_FLOAT | SF_ENDIAN_LITTLE};
    bool is_read = read_all(fd, header, 12);
    while (is_read && read_all(fd, header, 8)) {
        if (!memcmp(header, "data", 4))
            return 0;
        size_t size = (bytes_little_endian(header + 4, 4) + 1) & ~1U;
        is_read = size <= sizeof chunk && read_all(fd, chunk, size);
        if (is_read && !memcmp(header, "fmt ", 4) && size >= 8) {
            info->channels = (int)bytes_little_endian(chunk + 2, 2);
            info->samplerate = (int)bytes_little_endian(chunk + 4, 4);
            *mask = size >= EXTENSIBLE_FORMAT_BYTES ? bytes_little_endian(chunk + 20, 4) : 0;
        }
    }
    return -EINVAL;
}

int ffmpeg_start(struct ffmpeg *ffmpeg, const char *path, SF_INFO *info, uint32_t *mask)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) < 0)
        return -errno;
    *ffmpeg = (struct ffmpeg){true, 0, ends[0], memfd_create("ffmpeg", MFD_CLOEXEC)};
    int result = ffmpeg->log < 0 ? -errno : spawn(ffmpeg, path, ends[1]);
    close(ends[1]);
    return result < 0 ? result : read_header(ffmpeg->output, info, mask);
}

enum ffmpeg_end ffmpeg_finish(struct ffmpeg *ffmpeg)
{
    int status = 0;
    if (!ffmpeg->child)
        return FFMPEG_CLEAN;
    TEMP_FAILURE_RETRY(waitpid(ffmpeg->child, &status, 0));
    ffmpeg->child = 0;
    if (status != 0)
        return FFMPEG_FAILED;
    return lseek(ffmpeg->log, 0, SEEK_END) > 0 ? FFMPEG_MENDED : FFMPEG_CLEAN;
}

void ffmpeg_stop(struct ffmpeg *ffmpeg)
{
    if (!ffmpeg->has_started)
        return;
    if (ffmpeg->child)
        kill(ffmpeg->child, SIGKILL);
    ffmpeg_finish(ffmpeg);
    close(ffmpeg->output);
    close(ffmpeg->log);
}

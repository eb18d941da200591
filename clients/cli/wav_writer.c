#include "clients/cli/wav_writer.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sndfile.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "clients/cli/dash.h"
#include "clients/cli/wav_stream.h"
#include "protocol/memory.h"

#define CHUNK_SAMPLES 8192

struct wav_writer {
    char *path;
    char *temporary; /* NULL when writing to a device such as /dev/null */
    SNDFILE *file;
    struct wav_stream *stream; /* in its place, for standard output */
    int channels;
};

static const char *volatile unfinished;

static void remove_unfinished(int signal_number)
{
    if (unfinished)
        unlink(unfinished);
    signal(signal_number, SIG_DFL);
    raise(signal_number);
}

static void clean_up_on_signals(void)
{
    static const int endings[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < sizeof endings / sizeof *endings; i++) {
        struct sigaction present;
        if (sigaction(endings[i], NULL, &present) == 0 && present.sa_handler == SIG_DFL)
            signal(endings[i], remove_unfinished);
    }
    /* A file size limit then fails the write, like a full disk. */
    signal(SIGXFSZ, SIG_IGN);
}

static int open_target(struct wav_writer *writer)
{
    struct stat status;
    if (stat(writer->path, &status) == 0 && !S_ISREG(status.st_mode))
        return open(writer->path, O_WRONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    writer->temporary = must_format("%s.%d.part", writer->path, (int)getpid());
    unfinished = writer->temporary;
    clean_up_on_signals();
    return open(writer->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
}

static int open_stream(struct wav_writer **writer, struct wav_writer *made, int rate,
                       struct pinna_error *error)
{
    int result = wav_stream_open(&made->stream, dash_claim_output(), made->channels, rate, error);
    if (result < 0)
        wav_writer_abandon(made);
    *writer = result < 0 ? NULL : made;
    return result;
}

int wav_writer_open(struct wav_writer **writer, const char *path, int channels, int rate,
                    struct pinna_error *error)
{
    struct wav_writer *made = must_calloc(1, sizeof *made);
    made->channels = channels;
    if (is_dash(path))
        return open_stream(writer, made, rate, error);
    char *resolved = realpath(path, NULL);
    made->path = resolved ? resolved : must_strdup(path);

    /* RF64 that turns into plain WAV where it fits, so that a file may pass 4 GiB. */
    SF_INFO info = {
        .samplerate = rate, .channels = channels, .format = SF_FORMAT_RF64 | SF_FORMAT_FLOAT};
    int fd = open_target(made);
    made->file = fd < 0 ? NULL : sf_open_fd(fd, SFM_WRITE, &info, SF_TRUE);
    if (!made->file) {
        pinna_fail(error, -EIO, "cannot write %s: %s", path,
                   fd < 0 ? strerror(errno) : sf_strerror(NULL));
        wav_writer_abandon(made);
        *writer = NULL;
        return -EIO;
    }
    sf_command(made->file, SFC_RF64_AUTO_DOWNGRADE, NULL, SF_TRUE);
    *writer = made;
    return 0;
}

int wav_writer_write(struct wav_writer *writer, const float *const *channels, size_t frames,
                     struct pinna_error *error)
{
    float chunk[CHUNK_SAMPLES];
    for (size_t done = 0; done < frames;) {
        sf_count_t samples = 0;
        for (; done < frames && samples + writer->channels <= CHUNK_SAMPLES; done++)
            for (int channel = 0; channel < writer->channels; channel++)
                chunk[samples++] = channels[channel][done];
        if (writer->stream && wav_stream_write(writer->stream, chunk, (size_t)samples, error) < 0)
            return -EIO;
        if (writer->file && sf_write_float(writer->file, chunk, samples) != samples)
            return pinna_fail(error, -EIO, "cannot write %s: %s", writer->path,
                              sf_strerror(writer->file));
    }
    return 0;
}

int wav_writer_finish(struct wav_writer *writer, struct pinna_error *error)
{
    int result = writer->stream ? wav_stream_finish(writer->stream, error) : 0;
    int code = writer->file ? sf_close(writer->file) : 0;
    writer->file = NULL;
    if (code != 0 || (writer->temporary && rename(writer->temporary, writer->path) < 0))
        result = pinna_fail(error, -EIO, "cannot write %s: %s", writer->path,
                            code ? sf_error_number(code) : strerror(errno));
    wav_writer_abandon(writer);
    return result;
}

void wav_writer_abandon(struct wav_writer *writer)
{
    if (!writer)
        return;
    if (writer->file)
        sf_close(writer->file);
    wav_stream_free(writer->stream);
    if (writer->temporary)
        unlink(writer->temporary);
    unfinished = NULL;
    free(writer->temporary);
    free(writer->path);
    free(writer);
}

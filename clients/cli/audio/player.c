#include "clients/cli/audio/player.h"

#include <errno.h>
#include <pipewire/pipewire.h>
#include <signal.h>
#include <spa/debug/types.h>
#include <spa/param/audio/format-utils.h>
#include <spa/param/audio/type-info.h>

#define START_SECONDS 10
#define CONDUCTING_NS (25 * SPA_NSEC_PER_MSEC)

/* Draining drops a last partial cycle, so the file is followed by the longest there can be. */
#define PADDING_FRAMES PINNA_MAX_BLOCK_FRAMES

struct player {
    struct input *input;
    const struct player_target *target;
    int channels;
    struct pw_main_loop *loop;
    struct pw_stream *stream;
    bool started;
    int64_t frames_filled;
    int buffer_frames;
    double seconds_heard;
    int padded_frames;
    int result;
    struct pinna_error *error;
};

static void fail(struct player *player, const char *cause)
{
    if (player->result == 0)
        player->result =
            pinna_fail(player->error, -EIO, "cannot play to %s: %s", player->target->sink, cause);
    pw_main_loop_quit(player->loop);
}

static void fill(struct player *player, struct spa_buffer *buffer)
{
    int frames = (int)(buffer->datas[0].maxsize / sizeof(float));
    int count = input_read(player->input, frames, player->error);
    if (count < 0) {
        player->result = count;
        pw_main_loop_quit(player->loop);
    }
    player->frames_filled += frames;
    player->buffer_frames = frames;
    player->padded_frames += frames - SPA_MAX(count, 0);

    const float *channels[MAX_FILE_CHANNELS];
    if (!player->target->unmixed)
        input_mix(player->input, player->target->layout, channels);
    for (int i = 0; i < player->channels && i < (int)buffer->n_datas; i++) {
        struct spa_data *plane = &buffer->datas[i];
        uint32_t size = count < 0 ? 0 : (uint32_t)frames * sizeof(float);
        memcpy(plane->data, player->target->unmixed ? input_channel(player->input, i) : channels[i],
               size);
        *plane->chunk = (struct spa_chunk){.size = size, .stride = sizeof(float)};
    }
}

/* This is not the audio thread, as it reads the file; every free buffer is filled ahead. */
static void on_process(void *data)
{
    struct player *player = data;
    struct pw_buffer *buffer;
    player->started = true;
    while (player->padded_frames < PADDING_FRAMES && player->result == 0 &&
           (buffer = pw_stream_dequeue_buffer(player->stream))) {
        fill(player, buffer->buffer);
        buffer->size = (uint64_t)player->buffer_frames;
        pw_stream_queue_buffer(player->stream, buffer);
        if (player->padded_frames >= PADDING_FRAMES)
            pw_stream_flush(player->stream, true);
    }
}

/* Buffers are long and filled well ahead. The stream tells only when the graph began the last. */
static void on_time_to_conduct(void *data, uint64_t expirations)
{
    struct player *player = data;
    struct pw_time time;
    if (!player->started || player->result < 0 ||
        pw_stream_get_time_n(player->stream, &time, sizeof time) < 0)
        return;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    double rate = input_rate(player->input);
    double taken = (double)(player->frames_filled - (int64_t)time.queued) / rate;
    double since = (double)(SPA_TIMESPEC_TO_NSEC(&now) - time.now) / SPA_NSEC_PER_SEC;
    double heard = SPA_MIN(taken - player->buffer_frames / rate + since, taken);
    player->seconds_heard = SPA_MAX(player->seconds_heard, heard);
    player->result =
        conductor_advance(player->target->conductor, player->seconds_heard, player->error);
    if (player->result < 0)
        pw_main_loop_quit(player->loop);
}

static void on_drained(void *data)
{
    struct player *player = data;
    pw_main_loop_quit(player->loop);
}

static void on_signal(void *data, int number)
{
    on_drained(data);
}

static void on_start_overdue(void *data, uint64_t expirations)
{
    struct player *player = data;
    if (!player->started)
        fail(player, "nothing links to it; 'pinna doctor' may say why");
}

static void on_state_changed(void *data, enum pw_stream_state old, enum pw_stream_state state,
                             const char *cause)
{
    if (state == PW_STREAM_STATE_ERROR || state == PW_STREAM_STATE_UNCONNECTED)
        fail(data, "the sink is not there");
}

static const struct pw_stream_events stream_events = {
    PW_VERSION_STREAM_EVENTS,
    .state_changed = on_state_changed,
    .process = on_process,
    .drained = on_drained,
};

static int connect_stream(struct player *player)
{
    const struct player_target *target = player->target;
    struct spa_audio_info_raw info = {
        .format = SPA_AUDIO_FORMAT_F32P,
        .rate = (uint32_t)input_rate(player->input),
        .channels = (uint32_t)player->channels,
    };
    for (int i = 0; i < player->channels; i++)
        info.position[i] =
            target->first_object
                ? (uint32_t)(SPA_AUDIO_CHANNEL_AUX0 + target->first_object - 1 + i)
                : spa_debug_type_find_type_short(spa_type_audio_channel,
                                                 pinna_layout_channel_name(target->layout, i));
    uint8_t buffer[1024];
    struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(buffer, sizeof buffer);
    const struct spa_pod *format =
        spa_format_audio_raw_build(&builder, SPA_PARAM_EnumFormat, &info);
    return pw_stream_connect(player->stream, PW_DIRECTION_OUTPUT, PW_ID_ANY,
                             PW_STREAM_FLAG_AUTOCONNECT | PW_STREAM_FLAG_MAP_BUFFERS |
                                 PW_STREAM_FLAG_DONT_RECONNECT,
                             &format, 1);
}

static struct pw_properties *describe(const char *sink)
{
    return pw_properties_new(PW_KEY_APP_NAME, "pinna play", PW_KEY_MEDIA_TYPE, "Audio",
                             PW_KEY_MEDIA_CATEGORY, "Playback", PW_KEY_TARGET_OBJECT, sink,
                             "node.dont-fallback", "true", NULL);
}

int player_run(struct input *input, const char *title, const struct player_target *target,
               struct pinna_error *error)
{
    struct player player = {
        .input = input,
        .target = target,
        .channels = target->unmixed ? input_channels(input) : pinna_layout_channels(target->layout),
        .error = error,
    };
    pw_init(NULL, NULL);
    player.loop = pw_main_loop_new(NULL);
    if (!player.loop)
        return pinna_fail(error, -EIO, "cannot set up PipeWire's client library");
    struct pw_loop *loop = pw_main_loop_get_loop(player.loop);
    pw_loop_add_signal(loop, SIGINT, on_signal, &player);
    pw_loop_add_signal(loop, SIGTERM, on_signal, &player);
    pw_loop_update_timer(loop, pw_loop_add_timer(loop, on_start_overdue, &player),
                         &(struct timespec){START_SECONDS, 0}, NULL, false);

    struct timespec interval = {0, CONDUCTING_NS};
    if (target->conductor)
        pw_loop_update_timer(loop, pw_loop_add_timer(loop, on_time_to_conduct, &player), &interval,
                             &interval, false);

    player.stream =
        pw_stream_new_simple(loop, title, describe(target->sink), &stream_events, &player);
    if (player.stream && connect_stream(&player) >= 0)
        pw_main_loop_run(player.loop);
    else
        fail(&player, "PipeWire is not running");

    /* Closing the stream reports its end as a failure. */
    int result = player.result;
    player.error = NULL;
    if (player.stream)
        pw_stream_destroy(player.stream);
    pw_main_loop_destroy(player.loop);
    pw_deinit();
    return result;
}

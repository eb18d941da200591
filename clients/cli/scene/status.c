/* pinna status and list. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <pinna/file.h>

#include "clients/cli/commands.h"
#include "protocol/scene/json.h"

/* Labels and stream names are other people's text. */
__attribute__((format(printf, 1, 2))) static void print_line(const char *format, ...)
{
    char line[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    puts(pinna_text_printable(line, sizeof line, line));
}

static const char *text_or(const cJSON *object, const char *name, const char *fallback)
{
    return json_text(object, name)[0] ? json_text(object, name) : fallback;
}

static void print_audio(const cJSON *status)
{
    const cJSON *pipewire = json_get(status, "pipewire"), *hrtf = json_get(status, "hrtf"), *note;
    if (json_switch(pipewire, "connected"))
        print_line("PipeWire    connected, version %s", text_or(pipewire, "version", "unknown"));
    else
        print_line("PipeWire    not connected; waiting for it");
    print_line("Device      %s", text_or(status, "device", "none, so nothing is heard"));
    if (cJSON_IsNumber(json_get(status, "volume_percent")))
        print_line("Volume      %g%%", json_number(status, "volume_percent"));
    if (json_switch(status, "running"))
        print_line("Audio       %g Hz, quantum %g, load %.1f%%, %g missed cycles%s",
                   json_number(status, "rate"), json_number(status, "quantum"),
                   100 * json_number(status, "load"), json_number(status, "missed_cycles"),
                   json_switch(status, "realtime") ? "" : ", without real-time priority");
    else
        print_line("Audio       idle");
    print_line("Renderer    %g sources, %g ms of latency, %s", json_number(status, "sources"),
               json_number(status, "latency_ms"), json_text(status, "instruction_set"));
    print_line("HRTF        %s", json_text(hrtf, "file"));
    cJSON_ArrayForEach(note, json_get(hrtf, "notes"))
        print_line("              %s", cJSON_GetStringValue(note));
    if (json_text(status, "eq")[0])
        print_line("Equaliser   %s", json_text(status, "eq"));
    cJSON_ArrayForEach(note, json_get(status, "notes"))
        print_line("Note        %s", cJSON_GetStringValue(note));
}

static void print_senders(const cJSON *status)
{
    const cJSON *listening = json_get(status, "listening"), *packets = json_get(status, "packets"),
                *item;
    const cJSON *tracker = json_get(status, "tracker"), *serial = json_get(tracker, "serial");
    print_line("Listening   HTTP %s, OSC %s, opentrack %s", json_text(listening, "http"),
               text_or(listening, "osc", "off"), text_or(listening, "opentrack", "off"));
    print_line("Tracker     %s%s%s", json_text(tracker, "state"),
               json_text(tracker, "sender")[0] ? ": " : "", json_text(tracker, "sender"));
    const cJSON *hint = json_get(tracker, "hint");
    if (cJSON_IsObject(hint))
        print_line("              %s. %s", json_text(hint, "detail"), json_text(hint, "remedy"));
    cJSON_ArrayForEach(item, json_get(tracker, "headphones"))
        print_line("Headphones  %s: %s", json_text(item, "name"),
                   text_or(item, "error", json_text(item, "state")));
    if (cJSON_IsObject(serial))
        print_line("Serial      %s: %s", json_text(serial, "port"),
                   json_switch(serial, "connected") ? "connected"
                                                    : text_or(serial, "error", "not connected"));
    print_line("Packets     %g received, %g bad, %g refused, %g dropped",
               json_number(packets, "received"), json_number(packets, "bad"),
               json_number(packets, "refused"), json_number(packets, "dropped"));
    if (json_text(packets, "last_error")[0])
        print_line("              The last bad one: %s", json_text(packets, "last_error"));
    cJSON_ArrayForEach(item, json_get(status, "senders"))
        print_line("Sender      %s from %s, %s: %.0f Hz, %.1f s ago", json_text(item, "name"),
                   json_text(item, "from"), json_text(item, "address"),
                   json_number(item, "rate_hz"), json_number(item, "age_seconds"));
    cJSON_ArrayForEach(item, json_get(status, "unmatched"))
        print_line("Unmatched   %s from %s, %.1f s ago: %s", json_text(item, "address"),
                   json_text(item, "from"), json_number(item, "age_seconds"),
                   json_text(item, "reason"));
}

static void print_sandbox(const cJSON *sandbox)
{
    if (!cJSON_IsObject(sandbox))
        return;
    print_line("Sandbox     %s", !json_switch(sandbox, "system_calls") ? "not in effect"
                                 : !json_switch(sandbox, "paths")
                                     ? "only partly in effect: no folder is hidden or read-only"
                                     : "in effect");
}

int command_status(struct cli *cli)
{
    cli_parse(cli, NULL, 0, 0, NULL);
    if (cli->json)
        return cli_call(cli, "GET", "/v1/status", NULL);
    cJSON *status, *problem, *advice;
    struct pinna_error error;
    if (cli_request(cli, "GET", "/v1/status", NULL, &status, &error) < 0)
        return cli_fail("%s", error.message);
    print_line("Pinna       %s", json_text(status, "version"));
    print_audio(status);
    print_senders(status);
    print_sandbox(json_get(status, "sandbox"));
    cJSON_ArrayForEach(problem, json_get(status, "problems"))
        print_line("Problem     %s", cJSON_GetStringValue(problem));
    cJSON_ArrayForEach(advice, json_get(status, "advice")) {
        print_line("Sound       %s", json_text(advice, "detail"));
        print_line("              %s", json_text(advice, "remedy"));
    }
    cJSON_Delete(status);
    return EXIT_SUCCESS;
}

static void print_sources(const cJSON *sources)
{
    int width = 6;
    const cJSON *source;
    cJSON_ArrayForEach(source, sources)
        width = (int)strlen(source->string) > width ? (int)strlen(source->string) : width;
    if (!cJSON_GetArraySize(sources))
        print_line("There are no sources. Add one with 'pinna add ID'.");
    else
        print_line("%-*s  LAYOUT  AZIMUTH  ELEVATION  DISTANCE     GAIN  LABEL", width, "SOURCE");
    cJSON_ArrayForEach(source, sources) {
        char gain[16] = "muted";
        if (!json_switch(source, "mute"))
            snprintf(gain, sizeof gain, "%.3g dB", json_number(source, "gain_db"));
        print_line("%-*s  %-6s  %7.1f  %9.1f  %6.2f m  %7s  %s%s", width, source->string,
                   json_text(source, "layout"), json_number(source, "azimuth"),
                   json_number(source, "elevation"), json_number(source, "distance"), gain,
                   json_text(source, "label"),
                   !json_switch(source, "seat")    ? ""
                   : json_switch(source, "pinned") ? " (pinned)"
                                                   : " (seated)");
    }
}

static void print_streams(const cJSON *streams)
{
    const cJSON *stream;
    if (cJSON_GetArraySize(streams))
        printf("\nSTREAM  %-24s  APPLICATION\n", "PLAYS INTO");
    cJSON_ArrayForEach(stream, streams)
        print_line("%6.0f  %-24s  %s: %s%s", json_number(stream, "id"),
                   text_or(stream, "source", text_or(stream, "sink", "nothing")),
                   json_text(stream, "application"), json_text(stream, "media"),
                   json_switch(stream, "playing") ? "" : " (paused)");
}

int command_list(struct cli *cli)
{
    cli_parse(cli, NULL, 0, 0, NULL);
    cJSON *sources, *streams;
    struct pinna_error error;
    if (cli_request(cli, "GET", "/v1/sources", NULL, &sources, &error) < 0 ||
        cli_request(cli, "GET", "/v1/streams", NULL, &streams, &error) < 0) {
        cJSON_Delete(sources);
        return cli_fail("%s", error.message);
    }
    cJSON *both = cJSON_CreateObject();
    cJSON_AddItemToObject(both, "sources", sources);
    cJSON_AddItemToObject(both, "streams", streams);
    if (cli->json) {
        cli_print_json(both);
    } else {
        print_sources(sources);
        print_streams(streams);
    }
    cJSON_Delete(both);
    return EXIT_SUCCESS;
}

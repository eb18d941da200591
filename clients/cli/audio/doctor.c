/* pinna doctor */
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include <pinna/hrtf.h>

#include "clients/cli/audio/startup.h"
#include "clients/cli/audio/survey.h"
#include "clients/cli/commands.h"
#include "clients/cli/fetch/model.h"
#include "clients/cli/tracker/advice.h"
#include "protocol/distribution.h"
#include "protocol/files.h"
#include "protocol/scene/json.h"
#include "protocol/scene/scene.h"
#include "protocol/scene/schema.h"

#define TRIAL_RATE 48000
#define REMEDY_SIZE 256

static const char details[] =
    "It also works while the daemon is down, from the saved scene and the service's settings.\n"
    "The exit status is 1 if a check fails; warnings do not count.";

enum verdict { FINE, WARNING, FAILURE };

static const char *const verdict_names[] = {"ok", "warning", "failure"};

struct doctor {
    struct survey survey;
    cJSON *status; /* NULL if the daemon is down */
    cJSON *scene;
    cJSON *findings;
    bool failed;
};

__attribute__((format(printf, 5, 6))) static void note(struct doctor *doctor, const char *check,
                                                       enum verdict verdict, const char *remedy,
                                                       const char *format, ...)
{
    char detail[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    cJSON *finding = cJSON_CreateObject();
    json_set_printable(finding, "check", check);
    json_set_printable(finding, "result", verdict_names[verdict]);
    json_set_printable(finding, "detail", detail);
    json_set_printable(finding, "remedy", remedy);
    cJSON_AddItemToArray(doctor->findings, finding);
    doctor->failed |= verdict == FAILURE;
}

static void check_pipewire(struct doctor *doctor)
{
    const struct survey *survey = &doctor->survey;
    char remedy[REMEDY_SIZE];
    if (!survey->version[0]) {
        snprintf(
            remedy, sizeof remedy,
            "Install %s, and run 'systemctl --user start pipewire' as yourself, not with sudo.",
            distribution_of_system()->pipewire);
        note(doctor, "PipeWire", FAILURE, remedy, "%s",
             survey->has_pulse_server ? "does not answer; PulseAudio seems to be in its place"
                                      : "does not answer");
        return;
    }
    note(doctor, "PipeWire", FINE, NULL, "version %s", survey->version);
    if (survey->has_session_manager)
        note(doctor, "WirePlumber", FINE, NULL, "a session manager is running");
    else
        note(doctor, "WirePlumber", FAILURE,
             "Install wireplumber, and run 'systemctl --user enable --now wireplumber'.",
             "is not running, so nothing gets linked");
    snprintf(remedy, sizeof remedy,
             "Install %s, and run 'systemctl --user enable --now pipewire-pulse'.",
             distribution_of_system()->pulse_server);
    if (survey->has_pulse_server)
        note(doctor, "PulseAudio", FINE, NULL, "its applications can connect");
    else
        note(doctor, "PulseAudio", WARNING, remedy,
             "its applications, such as most browsers, cannot connect");
}

static void read_saved_scene(struct doctor *doctor)
{
    char *usual = files_in_state_home("scene.json");
    char *path = startup_variable("PINNA_STATE", usual);
    struct pinna_error error;
    if (access(path, F_OK) == 0 && scene_read_file(&doctor->scene, path, &error) < 0)
        note(doctor, "Scene", WARNING, "Mend the file, or move it away to start afresh.", "%s",
             error.message);
    free(path);
    free(usual);
}

static void check_daemon(struct doctor *doctor, const struct cli *cli)
{
    struct pinna_error error;
    int result = cli_request(cli, "GET", "/v1/status", NULL, &doctor->status, &error);
    if (result == -ECONNREFUSED)
        note(doctor, "Daemon", FAILURE,
             "Run 'systemctl --user enable --now pinna'. If it stops again, see "
             "'journalctl --user -u pinna'.",
             "nothing answers at %s", cli->url);
    else if (result < 0)
        note(doctor, "Daemon", FAILURE, "Check --url and --token-file.", "%s", error.message);
    else if (!json_switch(json_get(doctor->status, "pipewire"), "connected"))
        note(doctor, "Daemon", FAILURE,
             "Start PipeWire, and run pinnad as the same user, with the same XDG_RUNTIME_DIR.",
             "is running, but waiting for PipeWire");
    else
        note(doctor, "Daemon", FINE, NULL, "version %s at %s", json_text(doctor->status, "version"),
             cli->url);

    const cJSON *problem;
    cJSON_ArrayForEach(problem, json_get(doctor->status, "problems"))
        if (cJSON_IsString(problem))
            note(doctor, "Daemon", WARNING, "Mend what it names, or change that setting.", "%s",
                 problem->valuestring);

    if (doctor->status)
        cli_request(cli, "GET", "/v1/scene", NULL, &doctor->scene, &error);
    else
        read_saved_scene(doctor);
    if (!doctor->scene)
        doctor->scene = scene_new();
}

static bool has_device(const struct doctor *doctor, const char *name)
{
    const cJSON *device;
    cJSON_ArrayForEach(device, doctor->survey.devices)
        if (!strcmp(device->valuestring, name))
            return true;
    return false;
}

/* The advice says so, and why. */
static bool is_silent_on_loudspeakers(const struct doctor *doctor)
{
    const cJSON *advice;
    cJSON_ArrayForEach(advice, json_get(doctor->status, "advice")) {
        const char *cause = json_text(advice, "cause");
        if (!strcmp(cause, "unplugged") || !strcmp(cause, "loudspeakers"))
            return true;
    }
    return false;
}

static void check_device(struct doctor *doctor)
{
    const char *wanted = json_text(json_get(doctor->scene, "output"), "device");
    const char *in_use = json_text(doctor->status, "device");
    int count = cJSON_GetArraySize(doctor->survey.devices);
    if (in_use[0])
        note(doctor, "Device", FINE, NULL, "playing to %s", in_use);
    else if (!doctor->survey.version[0] || is_silent_on_loudspeakers(doctor))
        return;
    else if (wanted[0] && !has_device(doctor, wanted))
        note(doctor, "Device", FAILURE,
             "Connect it, choose another from 'pinna devices', or follow the default with "
             "'pinna set output.device null'.",
             "%s is not there, so Pinna stays silent", wanted);
    else if (count == 0)
        note(doctor, "Device", FAILURE,
             "Connect headphones, and check in 'wpctl status' that their card's profile is on.",
             "there is no output device");
    else
        note(doctor, "Device", FINE, NULL, "%s is there",
             wanted[0] ? wanted : doctor->survey.devices->child->valuestring);
}

static void suggest_equaliser(struct doctor *doctor, const struct cli *cli)
{
    cJSON *devices = NULL, *device;
    char model[128];
    if (json_text(doctor->status, "device")[0] && !json_text(doctor->status, "eq")[0])
        cli_request(cli, "GET", "/v1/devices", NULL, &devices, NULL);
    cJSON_ArrayForEach(device, devices)
        if (json_switch(device, "active") &&
            model_of_device(model, sizeof model, json_text(device, "description")))
            note(doctor, "Equaliser", FINE, NULL,
                 "none is set; for headphones, 'pinna eq fetch %s' looks for one", model);
    cJSON_Delete(devices);
}

static void check_sound(struct doctor *doctor)
{
    const cJSON *all = json_get(doctor->status, "advice"), *advice;
    cJSON_ArrayForEach(advice, all)
        note(doctor, "Sound", WARNING, json_text(advice, "remedy"), "%s",
             json_text(advice, "detail"));
    if (all && !all->child && json_text(doctor->status, "device")[0])
        note(doctor, "Sound", FINE, NULL, "no volume is off, and nothing feeds back");
}

static void check_trackers(struct doctor *doctor)
{
    cJSON *all = tracker_advice(doctor->status, doctor->scene);
    const cJSON *advice;
    cJSON_ArrayForEach(advice, all) {
        const char *remedy = cJSON_GetStringValue(json_get(advice, "remedy"));
        note(doctor, "Tracker", remedy ? WARNING : FINE, remedy, "%s", json_text(advice, "detail"));
    }
    cJSON_Delete(all);
}

static void check_realtime(struct doctor *doctor)
{
    char remedy[REMEDY_SIZE];
    snprintf(remedy, sizeof remedy,
             "Install rtkit, or join %s and log in again; then restart pinna.",
             distribution_of_system()->realtime_group);
    if (json_switch(doctor->status, "realtime"))
        note(doctor, "Real time", FINE, NULL, "the audio thread has priority");
    else if (doctor->status)
        note(doctor, "Real time", WARNING, remedy,
             "the audio thread has no priority, and may crackle under load");
    else if (startup_allows_realtime())
        note(doctor, "Real time", FINE, NULL, "priority is allowed");
    else
        note(doctor, "Real time", WARNING, remedy, "priority is allowed only if rtkit grants it");
}

static void check_sandbox(struct doctor *doctor)
{
    const cJSON *sandbox = json_get(doctor->status, "sandbox");
    if (!doctor->status)
        return;
    if (!cJSON_IsObject(sandbox))
        note(doctor, "Sandbox", FINE, NULL, "none, since systemd did not start this daemon");
    else if (!json_switch(sandbox, "system_calls"))
        note(doctor, "Sandbox", WARNING, "See what 'systemctl --user cat pinna' overrides.",
             "is not in effect: system calls are not limited");
    else if (!json_switch(sandbox, "paths"))
        note(doctor, "Sandbox", WARNING,
             "That needs user namespaces, which some systems withhold; see security.md in the "
             "manual. Pinna works all the same.",
             "is only partly in effect: no folder is hidden or read-only");
    else
        note(doctor, "Sandbox", FINE, NULL, "is in effect");
}

static const struct port {
    const char *check, *key, *variable, *fallback;
    int type;
    enum verdict if_taken;
} ports[] = {
    {"HTTP port", "http", "PINNA_HTTP", "127.0.0.1:4080", SOCK_STREAM, FAILURE},
    {"OSC port", "osc", "PINNA_OSC", "127.0.0.1:4001", SOCK_DGRAM, FAILURE},
    {"opentrack", "opentrack", "PINNA_OPENTRACK", "127.0.0.1:4242", SOCK_DGRAM, WARNING},
};

static void check_port(struct doctor *doctor, const struct port *port)
{
    const char *listening = json_text(json_get(doctor->status, "listening"), port->key);
    if (strchr(listening, ':')) {
        note(doctor, port->check, FINE, NULL, "listening on %s", listening);
        return;
    }
    char *address = startup_variable(port->variable, port->fallback);
    bool off = !strcasecmp(address, "off");
    int result = off ? 0 : startup_try_address(address, port->type);
    char remedy[REMEDY_SIZE];
    snprintf(remedy, sizeof remedy, "%s %s in ~/.config/pinna/pinnad.env.",
             result == -EADDRINUSE ? "Stop the program that 'ss -lnptu' shows there, or change"
                                   : "Correct",
             port->variable);
    if (result == -EINVAL)
        note(doctor, port->check, FAILURE, remedy, "'%s' is not ADDR:PORT", address);
    else if (result < 0)
        note(doctor, port->check, doctor->status ? WARNING : port->if_taken, remedy,
             "cannot listen on %s: %s", address, strerror(-result));
    else if (off || doctor->status)
        note(doctor, port->check, FINE, NULL, "off");
    else
        note(doctor, port->check, FINE, NULL, "%s is free", address);
    free(address);
}

/* It is loaded here even if the daemon runs, which would play on with a stand-in. */
static void check_hrtf(struct doctor *doctor)
{
    struct pinna_hrtf_settings settings = pinna_hrtf_defaults();
    schema_read(schema_at("hrtf"), json_get(doctor->scene, "hrtf"), &settings);
    struct pinna_hrtf *hrtf;
    struct pinna_error error;
    if (pinna_hrtf_load(&hrtf, &settings, TRIAL_RATE, &error) < 0) {
        note(doctor, "HRTF", FAILURE,
             "Restore the file, or choose another, as with 'pinna set hrtf.file default'.", "%s",
             error.message);
        return;
    }
    const struct pinna_hrtf_info *info = pinna_hrtf_info(hrtf);
    char remedy[REMEDY_SIZE];
    snprintf(remedy, sizeof remedy, "Install %s, which brings it; then restart pinna.",
             distribution_of_system()->default_hrtf);
    if (info->is_fallback)
        note(doctor, "HRTF", WARNING, remedy, "%s", info->notes[0]);
    else
        note(doctor, "HRTF", FINE, NULL, "%s loads", info->file);
    pinna_hrtf_unref(hrtf);
}

static void print_findings(const cJSON *findings)
{
    const cJSON *finding;
    cJSON_ArrayForEach(finding, findings) {
        printf("%-8s %-12s %s\n", json_text(finding, "result"), json_text(finding, "check"),
               json_text(finding, "detail"));
        if (json_text(finding, "remedy")[0])
            printf("%22s%s\n", "", json_text(finding, "remedy"));
    }
}

int command_doctor(struct cli *cli)
{
    cli_parse(cli, NULL, 0, 0, details);
    struct doctor doctor = {.survey = survey_take(), .findings = cJSON_CreateArray()};
    check_pipewire(&doctor);
    check_daemon(&doctor, cli);
    check_device(&doctor);
    check_sound(&doctor);
    suggest_equaliser(&doctor, cli);
    check_trackers(&doctor);
    check_realtime(&doctor);
    check_sandbox(&doctor);
    for (size_t i = 0; i < sizeof ports / sizeof *ports; i++)
        check_port(&doctor, &ports[i]);
    check_hrtf(&doctor);

    if (cli->json)
        cli_print_json(doctor.findings);
    else
        print_findings(doctor.findings);
    cJSON_Delete(doctor.findings);
    cJSON_Delete(doctor.scene);
    cJSON_Delete(doctor.status);
    cJSON_Delete(doctor.survey.devices);
    return doctor.failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

#include "daemon/api/routes.h"

#define OBJECT(properties) "{\"type\": \"object\", \"properties\": {" properties "}}"
#define TEXT "{\"type\": \"string\"}"

/* clang-format off */
const struct route routes[] = {
    {"GET", "/v1/status", serve_status,
     "The daemon's state: PipeWire, the device, the HRTF, load, senders and problems"},
    {"GET", "/v1/events", serve_events,
     "Server-sent events: scene, patch, levels and status", .content_type = "text/event-stream"},
    {"POST", "/v1/listener/recenter", serve_recenter,
     "Make the present heading the front"},
    {"POST", "/v1/tracker/calibrate", serve_calibrate,
     "Take the present pose as one step of calibration: ahead, left, up or tilt",
     OBJECT("\"step\": " TEXT)},
    {"POST", "/v1/tracker/wake", serve_wake,
     "Run the headphones' head tracker for 30 s, even if nothing plays"},
    {"POST", "/v1/seats/swap", serve_swap,
     "Let two talkers change places",
     "{\"type\": \"array\", \"items\": " TEXT ", \"minItems\": 2, \"maxItems\": 2}"},

    {"GET", "/v1/streams", serve_streams,
     "What is playing, and where"},
    {"PUT", "/v1/streams/{id}", serve_stream_move,
     "Send a stream to a source, or with null to the default sink",
     OBJECT("\"source\": {\"type\": \"string\", \"nullable\": true}")},
    {"GET", "/v1/devices", serve_devices,
     "The outputs"},
    {"PUT", "/v1/setup", serve_setup,
     "Make pinna.music the default sink, and route calls to the source call"},
    {"DELETE", "/v1/setup", serve_setup_undo,
     "Give back what that changed"},

    {"GET", "/v1/scenes", serve_scene_list,
     "The named scenes"},
    {"GET", "/v1/scenes/{name}", serve_scene_read,
     "One named scene"},
    {"PUT", "/v1/scenes/{name}", serve_scene_keep,
     "Keep the present scene, or the one in the body, under a name", OBJECT("")},
    {"DELETE", "/v1/scenes/{name}", serve_scene_forget,
     "Forget a named scene"},
    {"POST", "/v1/scenes/{name}/switch", serve_scene_switch,
     "Cross-fade to a named scene"},

    {"POST", "/v1/trial", serve_trial,
     "Start a trial, which lasts while this event stream is open",
     .content_type = "text/event-stream"},
    {"PATCH", "/v1/trial", serve_trial_patch,
     "Change the scene until the trial ends, without saving", OBJECT("")},

    {"GET", "/v1/files", serve_files,
     "The HRTFs, equalisers and rooms in the user's data folder"},
    {"GET", "/v1/responses/eq", serve_eq_response,
     "The curve of the output equaliser in use"},
    {"GET", "/v1/responses/sources/{id}", serve_hrtf_response,
     "Both ears' responses for a source's present direction"},

    {"GET", "/v1/openapi.json", serve_openapi,
     "This API, as OpenAPI 3"},
    {"GET", "/metrics", serve_metrics,
     "Figures for Prometheus", .content_type = "text/plain"},
    {0},
};
/* clang-format on */

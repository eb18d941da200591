/* The schema's table. A list of choices is in the order of the enum that it is bound to. */
#include <pinna.h>

#include "protocol/scene/plan/rules.h"
#include "protocol/scene/tracker/keys.h"

#define CHOICES(...) .choices = ((const char *const[]){__VA_ARGS__, NULL})
#define SOURCE(field) SCHEMA_BIND(struct pinna_source, field)
#define HRTF(field) SCHEMA_BIND(struct pinna_hrtf_settings, field)
#define MODEL(field) SCHEMA_BIND(struct pinna_model, field)
#define ROOM(field) SCHEMA_BIND(struct pinna_room_settings, field)
#define TALKERS(field) SCHEMA_BIND(struct pinna_talkers, field)

#define MAX_METRES SCENE_MAX_METRES
#define MAX_NAME_BYTES 512

/* clang-format off */
static const struct schema_key listener_keys[] = {
    {"position", SCHEMA_VECTOR, "[0, 0, 0]", -MAX_METRES, MAX_METRES, "m", .length = 3,
     SCHEMA_BIND(struct pinna_listener, position),
     .help = "Where the head is: x front, y left, z up."},
    {"yaw", SCHEMA_NUMBER, "0", -180, 180, "degrees", .flags = SCHEMA_WRAPS,
     .help = "The head's turn to the left."},
    {"pitch", SCHEMA_NUMBER, "0", -90, 90, "degrees",
     .help = "Then its tilt, nose up."},
    {"roll", SCHEMA_NUMBER, "0", -180, 180, "degrees", .flags = SCHEMA_WRAPS,
     .help = "Then its lean, right ear down."},
    {"quaternion", SCHEMA_VECTOR, "[1, 0, 0, 0]", -1e6, 1e6, .length = 4,
     SCHEMA_BIND(struct pinna_listener, orientation),
     .help = "The same turn as w, x, y, z. It is scaled to unit length."},
    {0},
};

static const struct schema_key model_keys[] = {
    {"time_difference", SCHEMA_SWITCH, "true", MODEL(time_difference),
     .help = "The delay between the ears."},
    {"head_shadow", SCHEMA_SWITCH, "true", MODEL(head_shadow),
     .help = "The loss of treble at the far ear."},
    {"shoulder", SCHEMA_SWITCH, "true", MODEL(shoulder),
     .help = "The echo from the shoulder."},
    {"pinna", SCHEMA_CHOICE, "\"echoes\"", CHOICES("none", "echoes", "resonators"), MODEL(pinna),
     .help = "How the outer ear marks elevation."},
    {"alpha_min", SCHEMA_NUMBER, "0.1", 0.01, 1, MODEL(alpha_min),
     .help = "The head shadow's lowest gain at high frequencies."},
    {"theta_min", SCHEMA_NUMBER, "180", 90, 180, "degrees", MODEL(theta_min),
     .help = "The angle from the ear at which the shadow is deepest."},
    {0},
};

static const struct schema_key hrtf_keys[] = {
    {"file", SCHEMA_FILE, "\"default\"", CHOICES("default", "model"), HRTF(file),
     .help = "A SOFA file, the MIT KEMAR (`default`), or the structural model."},
    {"interpolation", SCHEMA_CHOICE, "\"triangular\"",
     CHOICES("nearest", "bilinear", "triangular", "wavelet"), HRTF(interpolation),
     .help = "How directions between the measured ones are filled."},
    {"equalize", SCHEMA_SWITCH, "true", HRTF(equalize),
     .help = "Diffuse-field equalisation with flat bass. Off, the file's own spectra."},
    {"head_radius", SCHEMA_NUMBER, "null", 0.04, 0.15, "m", HRTF(head_radius),
     .help = "Rescales the time differences. Unset, the file's own, or 0.0875 for the model."},
    {"model", SCHEMA_SECTION, .children = model_keys, HRTF(model),
     .help = "The stages of the structural model."},
    {0},
};

static const struct schema_key room_keys[] = {
    {"preset", SCHEMA_CHOICE, "\"none\"", CHOICES("none", "echo", "studio", "living", "hall"),
     ROOM(preset),
     .help = "Setting it fills in whichever of the next three keys are not given with it."},
    {"size", SCHEMA_VECTOR, "null", 1, 100, "m", .length = 3, ROOM(size),
     .help = "The length, width and height of a box around the world's origin."},
    {"rt60", SCHEMA_NUMBER, "null", 0.1, 10, "s", ROOM(rt60),
     .help = "The reverberation time at mid frequencies."},
    {"level_db", SCHEMA_NUMBER, "null", -60, 12, "dB", ROOM(level_db),
     .help = "The level of the room's sound."},
    {"file", SCHEMA_FILE, "null", ROOM(file),
     .help = "A measured room in SOFA, used instead of the box."},
    {0},
};

static const struct schema_key device_eq_item[] = {
    {"DEVICE", SCHEMA_FILE, .flags = SCHEMA_REQUIRED,
     .help = "Used in place of `eq` on the devices whose node name, or `NAME:PORT`, matches; `*` "
             "is a wildcard."},
};

static const struct schema_key device_kind_item[] = {
    {"DEVICE", SCHEMA_CHOICE, CHOICES("headphones", "loudspeakers"), .flags = SCHEMA_REQUIRED,
     .help = "The kind of the devices that match, as in `device_eq`."},
};

static const struct schema_key output_keys[] = {
    {"device", SCHEMA_TEXT, "null", 1, MAX_NAME_BYTES,
     .help = "The headphones' node name. Unset, the default real device."},
    {"gain_db", SCHEMA_NUMBER, "0", -120, 24, "dB", SCHEMA_BIND(struct pinna_output, gain_db),
     .help = "The gain of the whole mix, before the limiter."},
    {"mute", SCHEMA_SWITCH, "false", SCHEMA_BIND(struct pinna_output, mute),
     .help = "Silences all that Pinna plays."},
    {"bypass", SCHEMA_SWITCH, "false", SCHEMA_BIND(struct pinna_output, bypass),
     .help = "Plays a plain stereo mix at the same loudness, to compare with. The equaliser stays."},
    {"eq", SCHEMA_FILE, "null",
     .help = "An equaliser: AutoEq or Equalizer APO text, or an impulse response."},
    {"device_eq", SCHEMA_MAP, .max = 32, .children = device_eq_item,
     .help = "Equalisers that are tied to a device."},
    {"loudspeakers", SCHEMA_CHOICE, "\"plain\"", CHOICES("plain", "silent", "binaural"),
     .help = "What a device that is loudspeakers gets. `plain` has no HRTF, room or `eq`."},
    {"device_kind", SCHEMA_MAP, .max = 32, .children = device_kind_item,
     .help = "Overrules what devices say they are."},
    {"headset_microphone", SCHEMA_SWITCH, "true",
     .help = "Switches a Bluetooth headset to its microphone for a call, where WirePlumber 0.4 "
             "would without Pinna."},
    {"quantum", SCHEMA_INTEGER, "null", 32, 8192,
     .help = "The cycle to ask PipeWire for while Pinna plays, in frames at 48 kHz. Unset, 256 "
             "while poses stream, and otherwise none."},
    {0},
};

static const struct schema_key order_item[] = {
    {"N", SCHEMA_TEXT, .max = SCENE_MAX_ID_LENGTH, .flags = SCHEMA_ID | SCHEMA_REQUIRED,
     .help = "A talker's ID."},
};

static const struct schema_key seats_keys[] = {
    {"arc", SCHEMA_NUMBER, "120", 10, 360, "degrees",
     .help = "How wide the talkers sit."},
    {"distance", SCHEMA_NUMBER, "1.2", 0.2, 20, "m",
     .help = "How far away they sit."},
    {"order", SCHEMA_LIST, .max = 256, .children = order_item,
     .help = "Talkers from left to right. Those who left stay listed, to get their place back."},
    {0},
};

static const struct schema_key talkers_keys[] = {
    {"levelling", SCHEMA_SWITCH, "false", TALKERS(levelling),
     .help = "Brings every talker to the same loudness."},
    {"target_lufs", SCHEMA_NUMBER, "-23", -40, -14, "LUFS", TALKERS(target_lufs),
     .help = "That loudness."},
    {"focus", SCHEMA_TEXT, "null", .max = SCENE_MAX_ID_LENGTH, .flags = SCHEMA_ID,
     .help = "The ID of a talker to hear above the others."},
    {"follow_head", SCHEMA_SWITCH, "false", TALKERS(follow_head),
     .help = "Focuses on the talker that the head points at."},
    {"focus_db", SCHEMA_NUMBER, "-12", -60, 0, "dB", TALKERS(focus_db),
     .help = "The gain of the talkers out of focus."},
    {"duck_db", SCHEMA_NUMBER, "0", -60, 0, "dB", TALKERS(duck_db),
     .help = "The gain of all other sources while a talker speaks."},
    {0},
};

static const struct schema_key match_item[] = {
    {"PROPERTY", SCHEMA_TEXT, .max = MAX_NAME_BYTES, .flags = SCHEMA_REQUIRED,
     .help = "The value that this property must have; `*` is a wildcard."},
};

static const struct schema_key route_keys[] = {
    {"match", SCHEMA_MAP, .max = 16, .children = match_item,
     .help = "The stream's PipeWire properties, such as `application.name`. All must match."},
    {"source", SCHEMA_TEXT, "null", .max = SCENE_MAX_ID_LENGTH, .flags = SCHEMA_ID,
     .help = "The source that matching streams play into."},
    {"each", SCHEMA_SWITCH, "false",
     .help = "Instead, gives each matching stream a seated source of its own."},
    {"name_from", SCHEMA_TEXT, "null", 1, MAX_NAME_BYTES,
     .help = "With `each`, the property that names the source. Unset, the most telling one."},
    {0},
};

static const struct schema_key route_item[] = {
    {"N", SCHEMA_SECTION, .children = route_keys, .flags = SCHEMA_SPARSE, .settle = settle_route,
     .help = "One rule."},
};

static const struct schema_key source_keys[] = {
    {"label", SCHEMA_TEXT, "null", .max = MAX_NAME_BYTES,
     .help = "The name that mixers show for the sink. Unset, the ID."},
    {"layout", SCHEMA_CHOICE, "\"mono\"",
     CHOICES("mono", "stereo", "quad", "5.1", "7.1", "7.1.4", "ambix1", "ambix2", "ambix3",
             "direct"), SOURCE(layout),
     .help = "The sink's channels: loudspeakers, Ambisonics, or `direct` for binaural audio."},
    {"azimuth", SCHEMA_NUMBER, "0", -180, 180, "degrees", .flags = SCHEMA_WRAPS,
     .help = "The direction from the world's origin, positive to the left."},
    {"elevation", SCHEMA_NUMBER, "0", -90, 90, "degrees",
     .help = "Positive upward."},
    {"distance", SCHEMA_NUMBER, "1", 0, MAX_METRES, "m",
     .help = "From the world's origin."},
    {"position", SCHEMA_VECTOR, "[1, 0, 0]", -MAX_METRES, MAX_METRES, "m", .length = 3,
     SOURCE(position),
     .help = "The same place as x front, y left, z up."},
    {"gain_db", SCHEMA_NUMBER, "0", -120, 24, "dB", SOURCE(gain_db),
     .help = "The source's gain."},
    {"mute", SCHEMA_SWITCH, "false", SOURCE(mute),
     .help = "Silences the source."},
    {"anchor", SCHEMA_CHOICE, "\"world\"", CHOICES("world", "head"), SOURCE(anchor),
     .help = "Whether the source stays put or moves with the listener."},
    {"spin", SCHEMA_NUMBER, "0", -3600, 3600, "degrees/s", SOURCE(spin),
     .help = "Circles the source to the left, starting from its azimuth."},
    {"signal", SCHEMA_CHOICE, "null", CHOICES("none", "noise", "tone"), SOURCE(signal),
     .help = "A built-in test signal: pink noise or a 1 kHz tone."},
    {"capture", SCHEMA_TEXT, "null", 1, MAX_NAME_BYTES,
     .help = "The name of a PipeWire capture node to take as input."},
    {"filter", SCHEMA_FILE, "null",
     .help = "An equaliser for this source, in any format of `output.eq`."},
    {"brir", SCHEMA_FILE, "null",
     .help = "A HeSuVi WAV whose loudspeaker responses replace the HRTF for this source."},
    {"stereo_angle", SCHEMA_NUMBER, "30", 0, 90, "degrees", SOURCE(stereo_angle),
     .help = "From the middle to each loudspeaker of `stereo`."},
    {"correct_colour", SCHEMA_SWITCH, "false",
     .help = "Evens out the tone of a loudspeaker layout, for the HRTF and room in use."},
    {"reference_distance", SCHEMA_NUMBER, "1", 0.01, MAX_METRES, "m", SOURCE(reference_distance),
     .help = "Where distance neither adds nor takes gain."},
    {"near_distance", SCHEMA_NUMBER, "0.25", 0.01, MAX_METRES, "m", SOURCE(near_distance),
     .help = "Nearer than this, the gain stops rising."},
    {"rolloff", SCHEMA_NUMBER, "1", 0, 4, SOURCE(rolloff),
     .help = "The power of distance by which gain falls: 1 is 6 dB for each doubling."},
    {"air_absorption", SCHEMA_SWITCH, "true", SOURCE(air_absorption),
     .help = "Dulls a far source, after ISO 9613-1."},
    {"doppler", SCHEMA_SWITCH, "false", SOURCE(doppler),
     .help = "Shifts the pitch as the distance changes."},
    {"directivity", SCHEMA_NUMBER, "0", 0, 1, SOURCE(directivity),
     .help = "From alike all round to a cardioid."},
    {"facing", SCHEMA_VECTOR, "[-1, 0, 0]", -MAX_METRES, MAX_METRES, .length = 3, SOURCE(facing),
     .help = "The direction in which a directive source points."},
    {"width", SCHEMA_NUMBER, "0", 0, 1, SOURCE(width),
     .help = "From a point to all around the listener."},
    {"occlusion", SCHEMA_NUMBER, "0", 0, 1, SOURCE(occlusion),
     .help = "From in the open to behind a wall."},
    {"send_db", SCHEMA_NUMBER, "0", -120, 12, "dB", SOURCE(send_db),
     .help = "How much of the source goes into the room."},
    {"dmax", SCHEMA_NUMBER, "1", 0.01, MAX_METRES, "m",
     .help = "What ADM-OSC's distance of 1 stands for."},
    {"dref", SCHEMA_NUMBER, "null", 0, 1,
     .help = "ADM-OSC's share of `dmax` inside which gain is constant. Set, it overrides "
             "`reference_distance` and `near_distance`."},
    {"seat", SCHEMA_SWITCH, "false", SOURCE(talker),
     .help = "Makes the source a talker, placed automatically among the others."},
    {"pinned", SCHEMA_SWITCH, "false",
     .help = "Keeps a talker where it is. Moving a talker sets this."},
    {"temporary", SCHEMA_SWITCH, "false",
     .help = "Leaves the source out of the state file and of saved scenes."},
    {0},
};

static const struct schema_key source_item[] = {
    {"ID", SCHEMA_SECTION, .children = source_keys, .settle = settle_source,
     .help = "One source. Its sink is `pinna.ID`."},
};

static const struct schema_key scene_keys[] = {
    {"version", SCHEMA_INTEGER, "1", 1, SCENE_VERSION,
     .help = "The version of this format."},
    {"listener", SCHEMA_SECTION, .children = listener_keys, .settle = settle_listener,
     .help = "The head."},
    {"hrtf", SCHEMA_SECTION, .children = hrtf_keys,
     .help = "The ears."},
    {"room", SCHEMA_SECTION, .children = room_keys, .settle = settle_room,
     .help = "Reflections and reverberation."},
    {"output", SCHEMA_SECTION, .children = output_keys,
     .help = "The headphones."},
    {"tracker", SCHEMA_SECTION, .children = tracker_keys,
     .help = "Head trackers and other senders."},
    {"seats", SCHEMA_SECTION, .children = seats_keys,
     .help = "Where talkers sit."},
    {"talkers", SCHEMA_SECTION, .children = talkers_keys,
     .help = "How talkers are balanced."},
    {"objects", SCHEMA_INTEGER, "0", 0, SCENE_MAX_OBJECTS,
     .help = "The channels of the sink `pinna.objects`, which feed the sources `1` to `N`."},
    {"routes", SCHEMA_LIST, .max = 128, .children = route_item,
     .help = "Rules that send streams to sources. The first that matches applies."},
    {"sources", SCHEMA_MAP, .max = SCENE_MAX_SINKS + SCENE_MAX_OBJECTS, .children = source_item,
     .flags = SCHEMA_ID,
     .help = "The virtual sources, each under an ID of 1 to 32 of `a-z 0-9 _ -`."},
    {0},
};
/* clang-format on */

const struct schema_key schema_scene = {
    "scene",
    SCHEMA_SECTION,
    .children = scene_keys,
    .help = "All of Pinna's state.",
};

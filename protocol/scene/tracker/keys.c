#include "protocol/scene/tracker/keys.h"

#include "protocol/scene/tracker/row.h"

#define MAX_OWN_SENDERS 32

/* clang-format off */
static const char *const serial_protocols[] = {"text", "polled", NULL};
static const char *const axes[] = {"pinna", "unity", "unreal", "godot", NULL};
static const char *const angle_units[] = {"degrees", "radians", "normalized", NULL};
static const char *const arguments[] = {
    "yaw", "-yaw", "pitch", "-pitch", "roll", "-roll",
    "qw", "-qw", "qx", "-qx", "qy", "-qy", "qz", "-qz",
    "x", "-x", "y", "-y", "z", "-z",
    "azimuth", "-azimuth", "elevation", "-elevation", "distance",
    "gain", "mute", "id", "skip", NULL,
};

static const struct schema_key serial_keys[] = {
    {"port", SCHEMA_TEXT, "null", 1, 255,
     .help = "The tracker's serial port, such as /dev/ttyACM0 or /dev/rfcomm0."},
    {"baud", SCHEMA_INTEGER, "115200", 1200, 4000000, "bit/s",
     .help = "The port's speed; the nearest standard one is used."},
    {"protocol", SCHEMA_CHOICE, "\"text\"", .choices = serial_protocols,
     .help = "Whether the tracker sends lines of text, or is polled with the letter k."},
    {0},
};

static const struct schema_key argument_keys[] = {
    {"N", SCHEMA_CHOICE, .choices = arguments, .flags = SCHEMA_REQUIRED,
     .help = "What one argument means; a minus sign reverses it."},
    {0},
};

static const struct schema_key sender_keys[] = {
    {"enabled", SCHEMA_SWITCH, "true", .help = "Whether its messages are taken."},
    {"address", SCHEMA_TEXT, "null", .max = 128,
     .help = "Its OSC address, in which a part may be * for anything or {id} for a source."},
    {"arguments", SCHEMA_LIST, .max = OSC_MAX_ARGUMENTS, .children = argument_keys,
     .help = "Its arguments, in order."},
    {"source", SCHEMA_TEXT, "null", .max = SCENE_MAX_ID_LENGTH, .flags = SCHEMA_ID,
     .help = "The source that it moves, if not the listener or one named in the message."},
    {"axes", SCHEMA_CHOICE, "null", .choices = axes,
     .help = "The axes and unit of its positions and quaternions."},
    {"angle_unit", SCHEMA_CHOICE, "null", .choices = angle_units,
     .help = "The unit of its angles; normalized is 0 to 1 for -180 to 180 degrees."},
    {"length_unit", SCHEMA_NUMBER, "null", 0, 1000, "m",
     .help = "The length that it calls 1; 0 ignores a head tracker's position."},
    {"drift_seconds", SCHEMA_NUMBER, "null", 0, 3600, "s",
     .help = "Its own tracker.drift_seconds; 0 is off."},
    {"signs", SCHEMA_VECTOR, "[1, 1, 1]", -1, 1, .length = 3,
     .help = "A negative number reverses its yaw, pitch or roll."},
    {"inverse", SCHEMA_SWITCH, "null",
     .help = "Whether it sends the opposite of the head's rotation."},
    {"mounting", SCHEMA_VECTOR, "[1, 0, 0, 0]", -1, 1, .length = 4,
     .help = "How the sensor sits on the head, as a quaternion; calibration sets it."},
    {"reference", SCHEMA_VECTOR, "[1, 0, 0, 0]", -1, 1, .length = 4,
     .help = "Straight ahead in the sensor's world, as a quaternion; calibration sets it."},
    {0},
};

static const struct schema_key sender_key[] = {
    {"NAME", SCHEMA_SECTION, .children = sender_keys, .settle = settle_sender,
     .help = "One sender; a key left null keeps the built-in value."},
    {0},
};

const struct schema_key tracker_keys[] = {
    {"predict_ms", SCHEMA_NUMBER, "0", 0, 200, "ms",
     .help = "How far ahead the head's motion is extrapolated."},
    {"drift_seconds", SCHEMA_NUMBER, "0", 0, 3600, "s",
     .help = "The time constant with which the front follows the head, against drift; 0 is off."},
    {"timeout_seconds", SCHEMA_NUMBER, "2", 0, 3600, "s",
     .help = "The silence after which a tracked head returns to the front; 0 is never."},
    {"headphones", SCHEMA_SWITCH, "false",
     .help = "Whether a head tracker in the headphones is used; it is on at a first start."},
    {"serial", SCHEMA_SECTION, .children = serial_keys, .help = "A tracker on a serial port."},
    {"senders", SCHEMA_MAP, .max = MAX_OWN_SENDERS, .children = sender_key, .flags = SCHEMA_ID,
     .help = "Senders of your own, and corrections to the built-in ones, by name."},
    {0},
};
/* clang-format on */

#include "protocol/scene/tracker/table.h"

#include <string.h>

const struct table_sender table_no_sender = {"", AXES_PINNA, 1,
                                             .rows = (const struct table_row[]){{0}}};

/* clang-format off */
#define ROWS(...) .rows = (const struct table_row[]){__VA_ARGS__, {0}}
#define ROW(address_, ...) {.address = address_, .arguments = __VA_ARGS__}

#define SCENE_ROWS(prefix, quaternion)                                                             \
    ROW(prefix "/listener/xyz", "x y z"),                                                          \
    ROW(prefix "/listener/quat", quaternion),                                                      \
    ROW(prefix "/sources/{id}/xyz", "x y z"),                                                      \
    ROW(prefix "/sources/{id}/add", "layout?", ROW_ADD),                                           \
    ROW(prefix "/sources/{id}/remove", "press?", ROW_REMOVE)

#define ENGINE_ROWS(prefix, euler, unit)                                                           \
    SCENE_ROWS(prefix, "qx qy qz qw"),                                                             \
    ROW(prefix "/listener/euler", euler, .angle_unit = (unit)),                                    \
    ROW(prefix "/sources/{id}/euler", euler, .angle_unit = (unit)),                                \
    ROW(prefix "/sources/{id}/quat", "qx qy qz qw")

/* IEM's and SPARTA's pitch is positive downward. */
#define ROTATOR_ROWS(prefix)                                                                       \
    ROW(prefix "/ypr", "yaw -pitch roll"),                                                         \
    ROW(prefix "/yaw", "yaw"),                                                                     \
    ROW(prefix "/pitch", "-pitch"),                                                                \
    ROW(prefix "/roll", "roll")

#define QUATERNION_ROWS(prefix)                                                                    \
    ROW(prefix "/qw", "qw"), ROW(prefix "/qx", "qx"), ROW(prefix "/qy", "qy"), ROW(prefix "/qz", "qz")

const struct table_sender built_in_senders[] = {
    {"pinna", AXES_PINNA, 1, SENDER_ANSWERS | SENDER_PINNA, ROWS(
        ROW("/pinna/listener/ypr", "yaw pitch roll"),
        ROW("/pinna/listener/yaw", "yaw"),
        ROW("/pinna/listener/pitch", "pitch"),
        ROW("/pinna/listener/roll", "roll"),
        ROW("/pinna/listener/quaternion", "qw qx qy qz"),
        ROW("/pinna/listener/position", "x y z"),
        ROW("/pinna/listener/recenter", "press?", ROW_RECENTER),
        ROW("/pinna/sources/{id}/aed", "azimuth elevation distance"),
        SCENE_ROWS("/pinna", "qw qx qy qz"))},

    {"adm", "rfu", 1, SENDER_ANSWERS | SENDER_ADM, ROWS(
        ROW("/adm/obj/{n}/aed", "azimuth elevation distance"),
        ROW("/adm/obj/{n}/azim", "azimuth"),
        ROW("/adm/obj/{n}/elev", "elevation"),
        ROW("/adm/obj/{n}/dist", "distance"),
        ROW("/adm/obj/{n}/xyz", "x y z"),
        ROW("/adm/obj/{n}/xy", "x y"),
        ROW("/adm/obj/{n}/x", "x"),
        ROW("/adm/obj/{n}/y", "y"),
        ROW("/adm/obj/{n}/z", "z"),
        ROW("/adm/obj/{n}/w", "width"),
        ROW("/adm/obj/{n}/gain", "gain"),
        ROW("/adm/obj/{n}/mute", "mute"),
        ROW("/adm/obj/{n}/dmax", "dmax"),
        ROW("/adm/obj/{n}/dref", "dref"),
        ROW("/adm/obj/{n}/name", "label"),
        ROW("/adm/lis/ypr", "yaw pitch roll"),
        ROW("/adm/lis/yaw", "yaw"),
        ROW("/adm/lis/pitch", "pitch"),
        ROW("/adm/lis/roll", "roll"),
        ROW("/adm/lis/xyz", "x y z"),
        ROW("/adm/lis/x", "x"),
        ROW("/adm/lis/y", "y"),
        ROW("/adm/lis/z", "z"),
        ROW("/adm/env/change", "scene", ROW_SWITCH_SCENE))},

    {"spatgris", "rfu", 1, ROWS(
        ROW("/spat/serv", "=deg id -azimuth elevation distance width?"),
        ROW("/spat/serv", "=pol id -azimuth elevation distance width?", .angle_unit = ANGLE_RADIANS),
        ROW("/spat/serv", "=car id x y z width?"),
        ROW("/spat/serv", "=clr id", ROW_CLEAR))},

    {"unity", "ruf", 1, SENDER_ANSWERS | SENDER_TEMPORARY,
        ROWS(ENGINE_ROWS("/unity", "-pitch -yaw -roll", ANGLE_DEGREES))},
    {"unreal", "fru", 0.01, SENDER_ANSWERS | SENDER_TEMPORARY,
        ROWS(ENGINE_ROWS("/unreal", "pitch -yaw roll", ANGLE_DEGREES))},
    {"godot", "rub", 1, SENDER_ANSWERS | SENDER_TEMPORARY,
        ROWS(ENGINE_ROWS("/godot", "pitch yaw -roll", ANGLE_RADIANS))},

    {"iem", AXES_PINNA, 1, ROWS(ROTATOR_ROWS("/SceneRotator"))},
    {"iem-quaternion", AXES_PINNA, 1, SENDER_INVERSE, ROWS(
        ROW("/SceneRotator/quaternions", "qw qx qy qz"), QUATERNION_ROWS("/SceneRotator"))},
    {"sparta", AXES_PINNA, 1, ROWS(ROTATOR_ROWS(""))},
    {"sparta-quaternion", AXES_PINNA, 1, SENDER_INVERSE, ROWS(
        ROW("/quaternion", "qw qx qy qz"), QUATERNION_ROWS(""))},

    {"opentrack", "lub", 0.01, ROWS(ROW(ADDRESS_OPENTRACK, "x y z -yaw pitch -roll"))},
    {"opentrack-osc", "rdf", 1, ROWS(ROW("/bridge/quat", "qw qx qy qz"))},
    {"vmc", "ruf", 1, ROWS(ROW("/VMC/Ext/Hmd/Pos", "skip x y z qx qy qz qw"))},

    /* Until it is calibrated, a phone is taken to lie face up with its top to the front. */
    {"sensors2osc", "rfu", 1, SENDER_PHONE, ROWS(ROW("/rotationvector", "qx qy qz qw?"))},
    {"sensors2osc-game", "rfu", 1, SENDER_PHONE, ROWS(ROW("/gamerotationvector", "qx qy qz qw?"))},
    {"zigsim", "rfu", 1, SENDER_PHONE, ROWS(ROW("/ZIGSIM/*/quaternion", "qx qy qz qw"))},

    {"headphones", AXES_PINNA, 1, SENDER_GYRO, ROWS(ROW(ADDRESS_HEADPHONES, "qw qx qy qz"))},

    {"serial", AXES_PINNA, 1, ROWS(
        ROW(ADDRESS_SERIAL_ANGLES, "yaw pitch roll"),
        ROW(ADDRESS_SERIAL_QUATERNION, "qw qx qy qz"))},
    {"serial-nvsonic", "rfu", 1, ROWS(ROW(ADDRESS_SERIAL_NVSONIC, "qw qx qy qz"))},
    {"serial-polled", AXES_PINNA, 1, ROWS(ROW(ADDRESS_SERIAL_POLLED, "roll -pitch yaw"))},
    {0},
};
/* clang-format on */

const struct table_sender *table_find(const char *name)
{
    for (const struct table_sender *sender = built_in_senders; sender->name; sender++)
        if (!strcmp(sender->name, name))
            return sender;
    return NULL;
}

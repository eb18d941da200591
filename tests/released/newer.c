/* A program from a later release, whose struct has a field that this library does not know. */
#include <errno.h>
#include <pinna.h>
#include <stdio.h>

#if !PINNA_CHECK_VERSION(1, 0, 9) || PINNA_CHECK_VERSION(PINNA_VERSION_MAJOR + 1, 0, 0)
#error "PINNA_CHECK_VERSION is wrong"
#endif

static int load(double new_field, struct pinna_error *error)
{
    struct {
        struct pinna_room_settings known;
        double new_field;
    } settings = {.new_field = 7};
    pinna_room_defaults_sized(&settings.known, sizeof settings, PINNA_ROOM_NONE);
    settings.new_field += new_field;
    struct pinna_room *room;
    return pinna_room_load_sized(&room, &settings.known, sizeof settings, 48000, error);
}

int main(void)
{
    struct pinna_error error = {""};
    if (load(0, &error) != 0 || load(1, &error) != -E2BIG)
        return 1;
    printf("%d.%d.%d\n%s\n%s\n", PINNA_VERSION_MAJOR, PINNA_VERSION_MINOR, PINNA_VERSION_PATCH,
           pinna_version(), error.message);
    return 0;
}

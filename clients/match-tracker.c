/* pinna-match-tracker FOLDER: for the udev rule. It succeeds if the hidraw device with that folder
 * in /sys describes a head tracker, and no keyboard whose keys its user could then read. */
#include <stdlib.h>

#include "protocol/senders/hid/descriptor.h"

int main(int argc, char **argv)
{
    if (argc != 2)
        return EXIT_FAILURE;
    struct hid_descriptor descriptor = hid_descriptor_read(argv[1]);
    return descriptor.tracker_count > 0 && !descriptor.has_keyboard ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* The version of these headers. pinna_version() gives the running library's. */
#pragma once

#define PINNA_VERSION_MAJOR 1
#define PINNA_VERSION_MINOR 1
#define PINNA_VERSION_PATCH 0
#define PINNA_VERSION "1.1.0"

/* Whether the headers are of this version or a later one. It works in #if. */
#define PINNA_CHECK_VERSION(major, minor, patch)                                                   \
    (PINNA_VERSION_MAJOR * 1000000 + PINNA_VERSION_MINOR * 1000 + PINNA_VERSION_PATCH >=           \
     (major)*1000000 + (minor)*1000 + (patch))

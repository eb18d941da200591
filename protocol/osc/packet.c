#include "protocol/osc/packet.h"

#include <endian.h>
#include <errno.h>
#include <lo/lo.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/memory.h"
#include "protocol/numbers.h"

#define BUNDLE_TAG "#bundle"
#define BUNDLE_HEADER_BYTES 16

/* Far past every key's range, yet small enough for no later sum or product to overflow. */
#define LARGEST_NUMBER 1e9

struct walk {
    osc_visitor *visit;
    void *data;
    struct pinna_error *error;
};

static size_t padded(size_t size)
{
    return (size + 3) & ~(size_t)3;
}

/* The decimal that a float stands for, so that 0.1 is not saved as 0.10000000149. */
static double widen(float value)
{
    if (!isnormal(value))
        return value;
    double scale = pow(10, 6 - floorf(log10f(fabsf(value))));
    double decimal = round(value * scale) / scale;
    return (float)decimal == value ? decimal : value;
}

/* OSC aligns to four bytes, less than lo_arg asks for, so the value is copied out. */
static struct osc_argument read_argument(char type, const void *bytes)
{
    lo_arg value;
    switch (type) {
    case LO_FLOAT:
        memcpy(&value, bytes, sizeof value.f);
        return (struct osc_argument){OSC_NUMBER, .number = widen(value.f)};
    case LO_DOUBLE:
        memcpy(&value, bytes, sizeof value.d);
        return (struct osc_argument){OSC_NUMBER, .number = value.d};
    case LO_INT32:
        memcpy(&value, bytes, sizeof value.i);
        return (struct osc_argument){OSC_INTEGER, .number = value.i};
    case LO_INT64:
        memcpy(&value, bytes, sizeof value.h);
        return (struct osc_argument){OSC_INTEGER, .number = (double)value.h};
    case LO_TRUE:
    case LO_FALSE:
        return (struct osc_argument){OSC_INTEGER, .number = type == LO_TRUE};
    case LO_INFINITUM:
        return (struct osc_argument){OSC_NUMBER, .number = INFINITY};
    case LO_STRING:
    case LO_SYMBOL:
        return (struct osc_argument){OSC_TEXT, .text = bytes};
    default:
        return (struct osc_argument){.kind = type == LO_NIL ? OSC_NIL : OSC_OTHER};
    }
}

/* Some senders wrap their numbers in an array, whose tags liblo refuses. They hold no data. */
static lo_message deserialise(const char *bytes, size_t size, size_t tags_offset)
{
    const char *tags = bytes + tags_offset;
    size_t length = strnlen(tags, size - tags_offset),
           data_offset = tags_offset + padded(length + 1);
    if (data_offset > size || !strchr(tags, '['))
        return lo_message_deserialise((void *)bytes, size, NULL);

    char *flat = must_calloc(size, 1);
    memcpy(flat, bytes, tags_offset);
    size_t end = tags_offset;
    for (size_t i = 0; i < length; i++)
        if (tags[i] != '[' && tags[i] != ']')
            flat[end++] = tags[i];
    end = padded(end + 1);
    memcpy(flat + end, bytes + data_offset, size - data_offset);
    lo_message parsed = lo_message_deserialise(flat, end + size - data_offset, NULL);
    free(flat);
    return parsed;
}

static int walk_message(const struct walk *walk, const char *bytes, size_t size)
{
    size_t length = strnlen(bytes, size);
    if (length == size)
        return pinna_fail(walk->error, -EBADMSG, "malformed OSC: the address has no end");
    if (length > OSC_MAX_ADDRESS_LENGTH)
        return pinna_fail(walk->error, -EBADMSG,
                          "an OSC address is longer than the limit of %d bytes",
                          OSC_MAX_ADDRESS_LENGTH);

    /* Old senders leave out the type tags when there are no arguments. */
    struct osc_message message = {.address = bytes};
    if (padded(length + 1) == size)
        return walk->visit(walk->data, &message, walk->error);

    lo_message parsed = deserialise(bytes, size, padded(length + 1));
    if (!parsed)
        return pinna_fail(walk->error, -EBADMSG,
                          "%s: malformed OSC: the arguments do not fit their type tags", bytes);
    const char *types = lo_message_get_types(parsed);
    lo_arg **values = lo_message_get_argv(parsed);
    message.count = min_int(lo_message_get_argc(parsed), OSC_MAX_ARGUMENTS);
    for (int i = 0; i < message.count; i++)
        message.arguments[i] = read_argument(types[i], values[i]);
    int result = walk->visit(walk->data, &message, walk->error);
    lo_message_free(parsed);
    return result;
}

/* Bundles are walked here, as liblo reads past the end of one that has an empty element. */
static int walk_element(const struct walk *walk, const char *bytes, size_t size, int nesting)
{
    if (size == 0 || size % 4 != 0)
        return pinna_fail(walk->error, -EBADMSG,
                          "not OSC: a size of %zu bytes is not a positive multiple of 4", size);
    if (bytes[0] == '/')
        return walk_message(walk, bytes, size);
    if (size < BUNDLE_HEADER_BYTES || memcmp(bytes, BUNDLE_TAG, sizeof BUNDLE_TAG) != 0)
        return pinna_fail(walk->error, -EBADMSG, "not OSC: neither a message nor a bundle");
    if (nesting == OSC_MAX_NESTING)
        return pinna_fail(walk->error, -EBADMSG, "OSC bundles nest deeper than the limit of %d",
                          OSC_MAX_NESTING);

    for (size_t offset = BUNDLE_HEADER_BYTES; offset < size;) {
        uint32_t length;
        memcpy(&length, bytes + offset, sizeof length);
        length = be32toh(length);
        offset += sizeof length;
        if (length > size - offset)
            return pinna_fail(walk->error, -EBADMSG, "malformed OSC: a bundle is cut short");
        int result = walk_element(walk, bytes + offset, length, nesting + 1);
        if (result < 0)
            return result;
        offset += length;
    }
    return 0;
}

int osc_packet_walk(const void *bytes, size_t size, osc_visitor *visit, void *data,
                    struct pinna_error *error)
{
    return walk_element(&(struct walk){visit, data, error}, bytes, size, 0);
}

int osc_read_number(double *number, const struct osc_message *message, int index,
                    struct pinna_error *error)
{
    const struct osc_argument *argument = &message->arguments[index];
    if (argument->kind != OSC_NUMBER && argument->kind != OSC_INTEGER)
        return pinna_fail(error, -EINVAL, "argument %d must be a number", index + 1);
    if (!isfinite(argument->number))
        return pinna_fail(error, -EDOM, "argument %d is NaN or infinite", index + 1);
    *number = clamp(argument->number, -LARGEST_NUMBER, LARGEST_NUMBER);
    return 0;
}

void osc_add_number(struct osc_message *message, enum osc_kind kind, double number)
{
    if (message->count < OSC_MAX_ARGUMENTS)
        message->arguments[message->count++] = (struct osc_argument){kind, .number = number};
}

void osc_add_text(struct osc_message *message, const char *text)
{
    if (message->count < OSC_MAX_ARGUMENTS)
        message->arguments[message->count++] = (struct osc_argument){OSC_TEXT, .text = text};
}

static int write_argument(lo_message built, const struct osc_argument *argument)
{
    switch (argument->kind) {
    case OSC_NUMBER:
        return lo_message_add_float(built, (float)(argument->number + 0.0)); /* never -0 */
    case OSC_INTEGER:
        return lo_message_add_int32(built, (int32_t)argument->number);
    case OSC_TEXT:
        return lo_message_add_string(built, argument->text);
    default:
        return lo_message_add_nil(built);
    }
}

size_t osc_message_write(char bytes[OSC_MAX_ANSWER_BYTES], const struct osc_message *message)
{
    lo_message built = lo_message_new();
    if (!built)
        return 0;
    int result = 0;
    for (int i = 0; i < message->count && result == 0; i++)
        result = write_argument(built, &message->arguments[i]);
    size_t size = 0;
    if (result == 0 && lo_message_length(built, message->address) <= OSC_MAX_ANSWER_BYTES)
        lo_message_serialise(built, message->address, bytes, &size);
    lo_message_free(built);
    return size;
}

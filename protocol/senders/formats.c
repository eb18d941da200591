#include "protocol/senders/formats.h"

#include <endian.h>
#include <errno.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/scene/tracker/table.h"

#define OPENTRACK_NUMBERS 6
#define ANSWER_MARK '&'
#define ANSWER_NUMBERS 3
#define ANSWER_BYTES (1 + ANSWER_NUMBERS * sizeof(float))
/* An angle past this means that the answer was read out of step. */
#define ANSWER_MAX_DEGREES 1e5
#define SEPARATORS ", \t"

int opentrack_walk(const void *bytes, size_t size, osc_visitor *visit, void *data,
                   struct pinna_error *error)
{
    uint64_t words[OPENTRACK_NUMBERS];
    /* opentrack itself ignores what follows them. */
    if (size < sizeof words)
        return pinna_fail(error, -EBADMSG, "an opentrack packet has %zu bytes, not %zu",
                          sizeof words, size);
    memcpy(words, bytes, sizeof words);
    struct osc_message message = {.address = ADDRESS_OPENTRACK};
    for (int i = 0; i < OPENTRACK_NUMBERS; i++) {
        union {
            uint64_t bits;
            double number;
        } value = {le64toh(words[i])};
        osc_add_number(&message, OSC_NUMBER, value.number);
    }
    return visit(data, &message, error);
}

static bool ends_line(char byte)
{
    return byte == '\n' || byte == '\r' || byte == ';';
}

bool serial_framer_push(struct serial_framer *framer, char byte)
{
    if (framer->is_complete)
        framer->size = 0;
    framer->is_complete = false;
    if (framer->size == 0 && (framer->is_polled ? byte != ANSWER_MARK : ends_line(byte)))
        return false;

    /* A line that is too long stays at the full size, and is refused when it ends. */
    if (framer->size < sizeof framer->frame)
        framer->frame[framer->size++] = byte;
    framer->is_complete = framer->is_polled ? framer->size == ANSWER_BYTES : ends_line(byte);
    return framer->is_complete;
}

static bool read_numbers(struct osc_message *message, const char *text)
{
    for (text += strspn(text, SEPARATORS); *text; text += strspn(text, SEPARATORS)) {
        char *end;
        osc_add_number(message, OSC_NUMBER, strtod(text, &end));
        if (end == text || !strchr(SEPARATORS, *end))
            return false;
        text = end;
    }
    return true;
}

int serial_line_walk(const void *bytes, size_t size, osc_visitor *visit, void *data,
                     struct pinna_error *error)
{
    if (size == 0 || size > SERIAL_MAX_LINE_LENGTH)
        return pinna_fail(error, -EBADMSG,
                          "a line is longer than the limit of %d bytes; is the baud rate right?",
                          SERIAL_MAX_LINE_LENGTH);
    char line[SERIAL_MAX_LINE_LENGTH];
    memcpy(line, bytes, size);
    bool is_nvsonic = line[size - 1] == ';';
    line[size - 1] = '\0';

    /* A label, as in "#YPR=10,0,0", is passed over. */
    size_t label = strcspn(line, "=:");
    struct osc_message message = {.address = ADDRESS_SERIAL_ANGLES};
    if (strlen(line) != size - 1 ||
        !read_numbers(&message, line[label] ? line + label + 1 : line) || message.count < 3 ||
        message.count > 4)
        return pinna_fail(error, -EBADMSG, "a line is not three or four numbers");
    if (message.count == 4)
        message.address = is_nvsonic ? ADDRESS_SERIAL_NVSONIC : ADDRESS_SERIAL_QUATERNION;
    return visit(data, &message, error);
}

int serial_answer_walk(const void *bytes, size_t size, osc_visitor *visit, void *data,
                       struct pinna_error *error)
{
    uint32_t words[ANSWER_NUMBERS];
    if (size != ANSWER_BYTES)
        return pinna_fail(error, -EBADMSG, "an answer has %zu bytes, not %zu", ANSWER_BYTES, size);
    memcpy(words, (const char *)bytes + 1, sizeof words);
    struct osc_message message = {.address = ADDRESS_SERIAL_POLLED};
    for (int i = 0; i < ANSWER_NUMBERS; i++) {
        union {
            uint32_t bits;
            float number;
        } value = {le32toh(words[i])};
        if (!(fabsf(value.number) <= ANSWER_MAX_DEGREES))
            return pinna_fail(error, -EBADMSG, "an answer is not three angles");
        osc_add_number(&message, OSC_NUMBER, value.number);
    }
    return visit(data, &message, error);
}

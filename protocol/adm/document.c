/* The XML of ADM, as a flat list of its elements. */
#include <ctype.h>
#include <errno.h>
#include <expat.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/adm/model.h"
#include "protocol/numbers.h"

#define MAX_NESTING 32
#define MAX_ELEMENTS 4096
#define MAX_REFERENCES 32768
#define MAX_NUMBER 1e6
#define SPACES " \t\r\n"

struct parser {
    XML_Parser expat;
    struct adm_document *document;
    struct pinna_error *error;
    int result, depth, references;

    struct adm_element *element; /* the open ones, or NULL */
    struct adm_block *block;
    int element_depth;
    bool has_position;
    double coordinates[6]; /* of the open block, in the order of `coordinate_names` */

    /* Of the innermost tag. */
    char text[128];
    size_t text_length;
    int coordinate; /* or -1 */
    bool in_db;
    double interpolation_seconds;
};

static const char *const coordinate_names[] = {"azimuth", "elevation", "distance", "X", "Y", "Z"};

static void fail(struct parser *parser, const char *cause)
{
    if (parser->result == 0)
        parser->result = pinna_fail(parser->error, -EINVAL, "line %lu: %s",
                                    (unsigned long)XML_GetCurrentLineNumber(parser->expat), cause);
    XML_StopParser(parser->expat, XML_FALSE);
}

static const char *without_prefix(const char *name)
{
    const char *colon = strrchr(name, ':');
    return colon ? colon + 1 : name;
}

static const char *attribute(const char **attributes, const char *name)
{
    for (; *attributes; attributes += 2)
        if (!strcmp(attributes[0], name))
            return attributes[1];
    return NULL;
}

static double number_in(struct parser *parser, const char *text)
{
    char *end;
    double number = strtod(text, &end);
    if (end > text && !end[strspn(end, SPACES)] && fabs(number) <= MAX_NUMBER)
        return number;
    fail(parser, "a value is not a number");
    return 0;
}

/* "hh:mm:ss.fffff"; or a count of samples and their rate, as "hh:mm:ss.nnnSrrrrr" or "nnnSrrrrr".
 */
static double time_in(struct parser *parser, const char *text, double fallback)
{
    if (!text)
        return fallback;
    double seconds = 0;
    char *end;
    for (; strchr(text, ':'); text = strchr(text, ':') + 1)
        seconds = 60 * (seconds + (double)strtol(text, NULL, 10));
    const char *rate = strchr(text, 'S'), *point = strchr(text, '.');
    if (rate && point) {
        seconds += (double)strtol(text, NULL, 10);
        text = point + 1;
    }
    double last = strtod(text, &end);
    seconds += rate ? last / strtod(rate + 1, NULL) : last;
    if (end > text && *end == (rate ? 'S' : '\0') && seconds >= 0 && seconds <= MAX_NUMBER)
        return seconds;
    fail(parser, "a time is not of the form hh:mm:ss.fffff");
    return 0;
}

static void copy_id(char id[ADM_ID_SIZE], const char *text)
{
    text += strspn(text, SPACES);
    snprintf(id, ADM_ID_SIZE, "%.*s", (int)strcspn(text, SPACES), text);
    for (; *id; id++)
        *id = (char)toupper((unsigned char)*id);
}

static struct adm_block timed_block(struct parser *parser, const char **attributes,
                                    const char *start_name)
{
    double start = time_in(parser, attribute(attributes, start_name), 0);
    double duration = time_in(parser, attribute(attributes, "duration"), INFINITY);
    return (struct adm_block){start, start + duration, isinf(duration) ? 0 : duration, .gain = 1};
}

static void open_element(struct parser *parser, const char *name, const char **attributes)
{
    static const char *const kinds[] = {"audioProgramme",    "audioContent",
                                        "audioObject",       "audioChannelFormat",
                                        "audioStreamFormat", "audioTrackFormat"};
    char id_name[32] = "";
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (!strcmp(name, kinds[i]))
            snprintf(id_name, sizeof id_name, "%sID", kinds[i]);
    const char *id = attribute(attributes, id_name);
    struct adm_document *document = parser->document;
    if (!id)
        return;
    if (document->count == MAX_ELEMENTS) {
        fail(parser, "there are more elements than the limit of 4096");
        return;
    }
    document->elements = adm_grow(document->elements, document->count, sizeof *parser->element);
    parser->element = &document->elements[document->count++];
    parser->element_depth = parser->depth;
    *parser->element = (struct adm_element){.whole = {.end = INFINITY, .gain = 1}};
    copy_id(parser->element->id, id);
    if (!strcmp(name, "audioObject"))
        parser->element->whole = timed_block(parser, attributes, "start");
}

static void open_block(struct parser *parser, const char **attributes)
{
    struct adm_element *element = parser->element;
    element->blocks = adm_grow(element->blocks, element->block_count, sizeof *parser->block);
    parser->block = &element->blocks[element->block_count++];
    *parser->block = timed_block(parser, attributes, "rtime");
    parser->has_position = false;
    memcpy(parser->coordinates, (double[6]){[2] = 1}, sizeof parser->coordinates);
}

static void on_start(void *data, const char *full_name, const char **attributes)
{
    struct parser *parser = data;
    const char *name = without_prefix(full_name);
    if (++parser->depth > MAX_NESTING)
        fail(parser, "it nests deeper than the limit of 32");
    else if (!parser->element)
        open_element(parser, name, attributes);
    else if (parser->depth == parser->element_depth + 1 &&
             !strncmp(name, "audioBlockFormat", strlen("audioBlockFormat")))
        open_block(parser, attributes);

    const char *coordinate = attribute(attributes, "coordinate");
    const char *unit = attribute(attributes, "gainUnit");
    parser->coordinate = -1;
    for (size_t i = 0; coordinate && i < COUNT_OF(coordinate_names); i++)
        if (!strcasecmp(coordinate, coordinate_names[i]) && !attribute(attributes, "bound"))
            parser->coordinate = (int)i;
    parser->in_db = unit && !strcasecmp(unit, "dB");
    parser->interpolation_seconds =
        time_in(parser, attribute(attributes, "interpolationLength"), 0);
    parser->text_length = 0;
}

static void on_text(void *data, const char *text, int length)
{
    struct parser *parser = data;
    for (int i = 0; i < length && parser->text_length < sizeof parser->text - 1; i++)
        if (parser->text_length > 0 || !isspace((unsigned char)text[i]))
            parser->text[parser->text_length++] = text[i];
}

static bool is_set(struct parser *parser)
{
    if (!strncmp(parser->text, "true", 4) || !strncmp(parser->text, "false", 5))
        return parser->text[0] == 't';
    return number_in(parser, parser->text) != 0;
}

/* The tags that objects and blocks share. */
static void close_property(struct parser *parser, struct adm_block *block, const char *name)
{
    static const struct {
        const char *name;
        enum adm_omission omission;
    } unrendered[] = {
        {"width", OMITS_EXTENT},
        {"height", OMITS_EXTENT},
        {"depth", OMITS_EXTENT},
        {"diffuse", OMITS_DIFFUSION},
        {"objectDivergence", OMITS_DIFFUSION},
        {"channelLock", OMITS_LOUDSPEAKER_RULES},
        {"screenRef", OMITS_LOUDSPEAKER_RULES},
        {"positionOffset", OMITS_OFFSET},
    };
    for (size_t i = 0; i < COUNT_OF(unrendered); i++)
        if (!strcmp(name, unrendered[i].name) && is_set(parser))
            block->omissions |= 1U << unrendered[i].omission;
    bool is_off = !strcmp(name, "gain") && parser->in_db && !strcasecmp(parser->text, "-inf");
    if (is_off || (!strcmp(name, "mute") && is_set(parser)))
        block->gain = 0;
    else if (!strcmp(name, "gain"))
        block->gain *= parser->in_db ? gain_from_db(fmin(number_in(parser, parser->text), 120))
                                     : number_in(parser, parser->text);
    else if (!strcmp(name, "headLocked"))
        block->is_head_locked = is_set(parser);
    block->gain = clamp(block->gain, -MAX_NUMBER, MAX_NUMBER);
}

static void close_in_block(struct parser *parser, const char *name)
{
    struct adm_block *block = parser->block;
    if (!strcmp(name, "position") && parser->coordinate >= 0) {
        parser->coordinates[parser->coordinate] = number_in(parser, parser->text);
        parser->has_position = true;
        block->place.is_cartesian = parser->coordinate >= 3;
        memcpy(block->place.values, parser->coordinates + 3 * block->place.is_cartesian,
               sizeof block->place.values);
    } else if (!strcmp(name, "speakerLabel") && !parser->has_position) {
        parser->has_position = adm_place_of_label(&block->place, parser->text);
    } else if (!strcmp(name, "jumpPosition") && is_set(parser)) {
        block->ramp_seconds = parser->interpolation_seconds;
    } else {
        close_property(parser, block, name);
    }
}

static void add_reference(struct parser *parser, const char *name)
{
    struct adm_element *element = parser->element;
    if (++parser->references > MAX_REFERENCES) {
        fail(parser, "there are more references than the limit of 32768");
        return;
    }
    element->references =
        adm_grow(element->references, element->reference_count, sizeof *element->references);
    struct adm_reference *reference = &element->references[element->reference_count++];
    copy_id(reference->id, parser->text);
    reference->is_alternative = !strcmp(name, "audioComplementaryObjectIDRef");
}

static void on_end(void *data, const char *full_name)
{
    struct parser *parser = data;
    const char *name = without_prefix(full_name);
    while (parser->text_length > 0 && isspace((unsigned char)parser->text[parser->text_length - 1]))
        parser->text_length--;
    parser->text[parser->text_length] = '\0';
    int level = parser->depth-- - parser->element_depth;
    if (!parser->element || parser->result < 0)
        return;
    if (level == 0) {
        parser->element = NULL;
    } else if (level == 1 && parser->block) {
        if (!parser->has_position)
            parser->block->place = (struct adm_place){.values = {0, 0, 1}};
        parser->block = NULL;
    } else if (level == 1 && strstr(name, "IDRef")) {
        add_reference(parser, name);
    } else if (level == 1) {
        close_property(parser, &parser->element->whole, name);
    } else if (level == 2 && parser->block) {
        close_in_block(parser, name);
    } else if (parser->block && !strcmp(name, "zone")) {
        parser->block->omissions |= 1U << OMITS_LOUDSPEAKER_RULES;
    }
}

/* Without a document type there are no entities, from inside or outside. */
static void on_document_type(void *data, const char *name, const char *system, const char *public,
                             int has_subset)
{
    fail(data, "a document type (DOCTYPE) is not allowed");
}

int adm_document_parse(struct adm_document *document, const char *xml, size_t size,
                       struct pinna_error *error)
{
    *document = (struct adm_document){0};
    /* Writers pad the chunk with zeros. */
    while (size > 0 && !xml[size - 1])
        size--;
    if (size == 0)
        return 0;
    struct parser parser = {XML_ParserCreate(NULL), document, error};
    if (!parser.expat)
        return pinna_fail(error, -ENOMEM, "out of memory");
    XML_SetUserData(parser.expat, &parser);
    XML_SetElementHandler(parser.expat, on_start, on_end);
    XML_SetCharacterDataHandler(parser.expat, on_text);
    XML_SetStartDoctypeDeclHandler(parser.expat, on_document_type);
    if (XML_Parse(parser.expat, xml, (int)size, XML_TRUE) != XML_STATUS_OK)
        fail(&parser, XML_ErrorString(XML_GetErrorCode(parser.expat)));
    XML_ParserFree(parser.expat);
    return parser.result;
}

void adm_document_clear(struct adm_document *document)
{
    for (int i = 0; i < document->count; i++) {
        free(document->elements[i].references);
        free(document->elements[i].blocks);
    }
    free(document->elements);
}

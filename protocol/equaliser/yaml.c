#include <errno.h>
#include <string.h>
#include <yaml.h>

#include "protocol/equaliser/formats.h"
#include "protocol/scene/json.h"

/* Aliases let a small file stand for any number of values. */
#define MAX_VALUES 200000
#define MAX_COPIED_BYTES ((size_t)16 << 20)

struct converter {
    yaml_document_t document;
    int values;
    size_t copied_bytes;
    struct pinna_error *error;
};

static cJSON *convert_scalar(const yaml_node_t *node)
{
    const char *text = (const char *)node->data.scalar.value;
    if (node->data.scalar.style != YAML_PLAIN_SCALAR_STYLE)
        return cJSON_CreateString(text);
    if (!text[0] || !strcmp(text, "~") || !strcasecmp(text, "null"))
        return cJSON_CreateNull();
    if (!strcasecmp(text, "true") || !strcasecmp(text, "false"))
        return cJSON_CreateBool(!strcasecmp(text, "true"));

    /* cJSON reads a number in any locale, but wants no plus sign and a digit before the point. */
    const char *digits = text + (text[0] == '+' || text[0] == '-');
    char plain[64] = "-0";
    size_t length = strlen(digits);
    if (length > sizeof plain - 3 || !strpbrk(digits, "0123456789") || digits[0] == 'e' ||
        digits[strspn(digits, "0123456789.eE+-")])
        return cJSON_CreateString(text);
    memcpy(plain + 2, digits, length + 1);
    cJSON *number = cJSON_ParseWithOpts(plain + (text[0] != '-'), NULL, true);
    return number ? number : cJSON_CreateString(text);
}

static int convert(struct converter *converter, cJSON *parent, const char *name, int index,
                   int depth);

static int convert_mapping(struct converter *converter, cJSON *object, const yaml_node_t *node,
                           int depth)
{
    int result = 0;
    for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start;
         pair < node->data.mapping.pairs.top && result == 0; pair++) {
        const yaml_node_t *key = yaml_document_get_node(&converter->document, pair->key);
        if (key->type != YAML_SCALAR_NODE || !strcmp((const char *)key->data.scalar.value, "<<"))
            return pinna_fail(converter->error, -EINVAL, "line %zu: a key must be a plain name",
                              key->start_mark.line + 1);
        converter->copied_bytes += key->data.scalar.length;
        result = convert(converter, object, (const char *)key->data.scalar.value, pair->value,
                         depth + 1);
    }
    return result;
}

/* Adds a node to an object under a name, or without one to an array. */
static int convert(struct converter *converter, cJSON *parent, const char *name, int index,
                   int depth)
{
    const yaml_node_t *node = yaml_document_get_node(&converter->document, index);
    converter->copied_bytes += node->type == YAML_SCALAR_NODE ? node->data.scalar.length : 0;
    if (depth > JSON_MAX_NESTING || ++converter->values > MAX_VALUES ||
        converter->copied_bytes > MAX_COPIED_BYTES)
        return pinna_fail(converter->error, -E2BIG,
                          "with its aliases, it passes the limit of %d levels or %d values",
                          JSON_MAX_NESTING, MAX_VALUES);
    cJSON *value = node->type == YAML_SCALAR_NODE     ? convert_scalar(node)
                   : node->type == YAML_SEQUENCE_NODE ? cJSON_CreateArray()
                                                      : cJSON_CreateObject();
    if (name)
        cJSON_AddItemToObject(parent, name, value);
    else
        cJSON_AddItemToArray(parent, value);
    if (node->type != YAML_SEQUENCE_NODE)
        return node->type == YAML_MAPPING_NODE ? convert_mapping(converter, value, node, depth) : 0;
    int result = 0;
    for (const yaml_node_item_t *item = node->data.sequence.items.start;
         item < node->data.sequence.items.top && result == 0; item++)
        result = convert(converter, value, NULL, *item, depth + 1);
    return result;
}

static int start(yaml_parser_t *parser, const char *text, struct pinna_error *error)
{
    if (!yaml_parser_initialize(parser))
        return pinna_fail(error, -ENOMEM, "out of memory");
    yaml_parser_set_input_string(parser, (const unsigned char *)text, strlen(text));
    return 0;
}

static int fail_to_parse(const yaml_parser_t *parser, struct pinna_error *error)
{
    return pinna_fail(error, -EINVAL, "line %zu: is not valid YAML: %s",
                      parser->problem_mark.line + 1,
                      parser->problem ? parser->problem : "out of memory");
}

/* libyaml's loader has no limit of its own, and takes quadratic time for deep nesting. */
static int check_nesting(const char *text, struct pinna_error *error)
{
    yaml_parser_t parser;
    int result = start(&parser, text, error), depth = 0;
    for (yaml_event_type_t type = YAML_NO_EVENT; result == 0 && type != YAML_STREAM_END_EVENT;) {
        yaml_event_t event;
        if (!yaml_parser_parse(&parser, &event)) {
            result = fail_to_parse(&parser, error);
            break;
        }
        type = event.type;
        depth += (type == YAML_SEQUENCE_START_EVENT || type == YAML_MAPPING_START_EVENT) -
                 (type == YAML_SEQUENCE_END_EVENT || type == YAML_MAPPING_END_EVENT);
        if (depth > JSON_MAX_NESTING)
            result = pinna_fail(error, -E2BIG, "line %zu: nests deeper than the limit of %d",
                                event.start_mark.line + 1, JSON_MAX_NESTING);
        yaml_event_delete(&event);
    }
    yaml_parser_delete(&parser);
    return result;
}

int yaml_parse(cJSON **value, const char *text, struct pinna_error *error)
{
    *value = NULL;
    yaml_parser_t parser;
    int result = check_nesting(text, error);
    if (result < 0 || (result = start(&parser, text, error)) < 0)
        return result;
    struct converter converter = {.error = error};
    if (yaml_parser_load(&parser, &converter.document)) {
        cJSON *holder = cJSON_CreateArray();
        if (yaml_document_get_root_node(&converter.document))
            result = convert(&converter, holder, NULL, 1, 0);
        *value = result == 0 ? cJSON_DetachItemFromArray(holder, 0) : NULL;
        cJSON_Delete(holder);
        yaml_document_delete(&converter.document);
    } else {
        result = fail_to_parse(&parser, error);
    }
    yaml_parser_delete(&parser);
    return result;
}

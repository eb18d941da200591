#include "protocol/equaliser/equaliser.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/equaliser/formats.h"
#include "protocol/scene/json.h"

#define MAX_TEXT_BYTES ((size_t)1 << 20)
#define SPACES " \t\n"

/* A brace alone may start a title. */
static bool is_json(const char *text)
{
    text += strspn(text, SPACES);
    return text[0] == '{' && text[1 + strspn(text + 1, SPACES)] == '"';
}

static bool is_yaml(const char *text)
{
    const char *key = strstr(text, "pipeline:");
    while (key && key > text && key[-1] != '\n')
        key = strstr(key + 1, "pipeline:");
    return key || (strstr(text, "filters:") && strstr(text, " parameters:"));
}

static int read_document(struct pinna_preset *preset, const char *text, int rate,
                         struct pinna_error *error)
{
    cJSON *document = NULL;
    int result = is_json(text) ? json_parse(&document, text, strlen(text), error)
                               : yaml_parse(&document, text, error);
    if (result < 0)
        return result;
    if (json_get(document, "pipeline") || json_get(document, "filters"))
        result = camilladsp_read(preset, document, rate, error);
    else if (json_get(document, "output") || json_get(document, "input"))
        result = easyeffects_read(preset, document, error);
    else
        result = pinna_fail(error, -EINVAL, "is neither a preset of EasyEffects nor of CamillaDSP");
    cJSON_Delete(document);
    return result;
}

static int parse_document(struct pinna_filter **filter, const char *text, const char *path,
                          int rate, struct pinna_error *error)
{
    struct pinna_preset *preset;
    *filter = NULL;
    int result = pinna_preset_new(&preset, path, rate, error);
    if (result == 0)
        result = read_document(preset, text, rate, error);
    if (result == 0)
        result = pinna_filter_from_preset(filter, preset, error);
    pinna_preset_free(preset);
    return result;
}

int equaliser_parse(struct pinna_filter **filter, const char *text, int rate,
                    struct pinna_error *error)
{
    return is_json(text) || is_yaml(text) ? parse_document(filter, text, NULL, rate, error)
                                          : pinna_filter_parse(filter, text, rate, error);
}

int equaliser_load(struct pinna_filter **filter, const char *path, int rate,
                   struct pinna_error *error)
{
    char *text = NULL;
    int result = pinna_text_read(&text, path, MAX_TEXT_BYTES, NULL);
    if (result < 0 || !(is_json(text) || is_yaml(text)))
        result = pinna_filter_load(filter, path, rate, error);
    else if ((result = parse_document(filter, text, path, rate, error)) < 0)
        pinna_fail_within(error, result, "%s", path);
    free(text);
    return result;
}

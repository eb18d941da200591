#include "protocol/scene/tracker/row.h"

#include <errno.h>
#include <string.h>

#include "protocol/scene/json.h"

void row_read(struct row *row, struct sender *sender, const struct table_row *base,
              const cJSON *settings)
{
    int unit =
        schema_choice(schema_at("tracker.senders.*.angle_unit"), json_text(settings, "angle_unit"));
    *row = (struct row){
        .sender = sender,
        .action = base->action,
        .angle_unit = unit < 0 ? base->angle_unit : (enum angle_unit)unit,
    };
    osc_path_split(&row->path, base->address ? base->address : "");
    for (int i = 0; i < row->path.count; i++)
        if (osc_path_part(&row->path, i)[0] == '{')
            row->source_part = i;
    signature_add(&row->signature, base->arguments ? base->arguments : "");
}

bool row_is_given(const cJSON *settings)
{
    return json_text(settings, "address")[0] || cJSON_GetArraySize(json_get(settings, "arguments"));
}

void row_read_own(struct row *row, struct sender *sender, const struct table_sender *base,
                  const cJSON *settings)
{
    struct table_row own = base->rows[0];
    const cJSON *arguments = json_get(settings, "arguments"), *argument;
    if (json_text(settings, "address")[0])
        own.address = json_text(settings, "address");
    if (cJSON_GetArraySize(arguments))
        own.arguments = NULL;
    row_read(row, sender, &own, settings);
    cJSON_ArrayForEach(argument, arguments)
        signature_add(&row->signature, argument->valuestring);
}

static int check_address(const struct row *row, const char *address, struct pinna_error *error)
{
    if (address[0] != '/' || row->path.count == 0)
        return pinna_fail(error, -EINVAL, "an address starts with / and has at most %d parts",
                          OSC_MAX_PARTS - 1);
    for (int i = 1; i < row->path.count; i++) {
        const char *part = osc_path_part(&row->path, i);
        bool is_source = i == row->source_part && !strcmp(part, "{id}");
        if (osc_is_pattern(part) && strcmp(part, "*") != 0 && !is_source)
            return pinna_fail(error, -EINVAL,
                              "a part of the address is plain text, * or, once, {id}");
    }
    return 0;
}

static int check_arguments(const struct row *row, const char *source, struct pinna_error *error)
{
    unsigned fields = row->signature.fields;
    unsigned of_sources = FIELDS_POLAR | FIELD(FIELD_GAIN) | FIELD(FIELD_MUTE);
    bool names_source = row->source_part || (fields & FIELD(FIELD_ID)) || source[0];
    if ((fields & of_sources) && !names_source)
        return pinna_fail(error, -EINVAL,
                          "these arguments need a source: give \"source\", an \"id\" argument, or "
                          "{id} in the address");
    if (((fields & FIELDS_ANGLES) && (fields & FIELDS_QUATERNION)) ||
        ((fields & FIELDS_POLAR) && (fields & FIELDS_POSITION)))
        return pinna_fail(error, -EINVAL, "the arguments give one turn or place in two forms");
    return 0;
}

int settle_sender(const struct schema_merged *settings, struct pinna_error *error)
{
    const struct table_sender *base = table_find(settings->name);
    const char *address = json_text(settings->value, "address");
    if (!base && (!address[0] || !cJSON_GetArraySize(json_get(settings->value, "arguments"))))
        return pinna_fail(error, -EINVAL,
                          "is not a built-in sender, so it needs \"address\" and \"arguments\"");
    if (!row_is_given(settings->value))
        return 0;

    struct row row;
    row_read_own(&row, NULL, base ? base : &table_no_sender, settings->value);
    if (address[0] && check_address(&row, address, error) < 0)
        return -EINVAL;
    return check_arguments(&row, json_text(settings->value, "source"), error);
}

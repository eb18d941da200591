#include "protocol/senders/rows/senders.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/memory.h"
#include "protocol/scene/json.h"

static void read_sender(struct sender *sender, const char *name, const struct table_sender *base,
                        const cJSON *settings)
{
    /* Each choice of `axes` is the name of the sender that has them. */
    const struct table_sender *axes = table_find(json_text(settings, "axes"));
    double length_unit = json_number(settings, "length_unit");
    *sender = (struct sender){
        .enabled = !cJSON_IsFalse(json_get(settings, "enabled")),
        .flags = base->flags,
        .axes = (axes ? axes : base)->axes,
        .length_unit = isnan(length_unit) ? (axes ? axes : base)->length_unit : length_unit,
        .has_sure_unit = json_text(settings, "angle_unit")[0] || (base->flags & SENDER_ANSWERS),
        .tracker.report.quat.w = 1,
        .tracker.front.w = 1,
        .tracker.drift_seconds = json_number(settings, "drift_seconds"),
        .tracker.is_gyro = base->flags & SENDER_GYRO,
        .tracker.correction = correction_read(settings, base->flags & SENDER_INVERSE),
    };
    snprintf(sender->name, sizeof sender->name, "%s", name);
    snprintf(sender->source, sizeof sender->source, "%s", json_text(settings, "source"));
}

static struct senders *allocate(size_t own_count)
{
    size_t sender_count = own_count, row_count = own_count;
    for (const struct table_sender *base = built_in_senders; base->name; base++, sender_count++)
        for (const struct table_row *row = base->rows; row->address; row++)
            row_count++;
    struct senders *senders = must_calloc(1, sizeof *senders);
    senders->senders = must_calloc(sender_count, sizeof *senders->senders);
    senders->rows = must_calloc(row_count, sizeof *senders->rows);
    return senders;
}

struct senders *senders_new(const cJSON *settings)
{
    struct senders *senders = allocate(cJSON_GetArraySize(settings));
    for (const struct table_sender *base = built_in_senders; base->name; base++)
        read_sender(&senders->senders[senders->sender_count++], base->name, base,
                    json_get(settings, base->name));

    const cJSON *own;
    cJSON_ArrayForEach(own, settings) {
        const struct table_sender *base = table_find(own->string);
        if (!base)
            read_sender(&senders->senders[senders->sender_count++], own->string, &table_no_sender,
                        own);
        if (row_is_given(own))
            row_read_own(&senders->rows[senders->row_count++], senders_find(senders, own->string),
                         base ? base : &table_no_sender, own);
    }

    struct sender *sender = senders->senders;
    for (const struct table_sender *base = built_in_senders; base->name; base++, sender++)
        for (const struct table_row *row = base->rows; row->address; row++)
            row_read(&senders->rows[senders->row_count++], sender, row,
                     json_get(settings, base->name));
    return senders;
}

void senders_free(struct senders *senders)
{
    if (!senders)
        return;
    free(senders->senders);
    free(senders->rows);
    free(senders);
}

struct sender *senders_find(const struct senders *senders, const char *name)
{
    for (int i = 0; i < senders->sender_count; i++)
        if (!strcmp(senders->senders[i].name, name))
            return &senders->senders[i];
    return NULL;
}

#include "daemon/base/advice.h"

#include <stdlib.h>

#include "protocol/scene/json.h"

void advice_add(cJSON *status, const char *cause, char *detail, char *remedy)
{
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddStringToObject(entry, "cause", cause);
    json_set_printable(entry, "detail", detail);
    json_set_printable(entry, "remedy", remedy);
    if (!cJSON_AddItemToArray(json_get(status, "advice"), entry))
        cJSON_Delete(entry);
    free(detail);
    free(remedy);
}

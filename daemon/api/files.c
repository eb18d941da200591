/* The route that lists the user's data folder, for choosing from. */
#include <dirent.h>
#include <fnmatch.h>
#include <stdlib.h>

#include <pinna/file.h>

#include "daemon/api/routes.h"
#include "protocol/files.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"

#define MAX_LISTED 256

static void list_folder(cJSON *list, const char *name, const char *pattern)
{
    char *folder = files_in_data_home(name);
    struct dirent **files = NULL;
    int count = scandir(folder, &files, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        char *path = must_format("%s%s", folder, files[i]->d_name);
        if (fnmatch(pattern, files[i]->d_name, FNM_CASEFOLD | FNM_EXTMATCH | FNM_PERIOD) == 0 &&
            pinna_text_is_utf8(path) && cJSON_GetArraySize(list) < MAX_LISTED)
            cJSON_AddItemToArray(list, cJSON_CreateString(path));
        free(path);
        free(files[i]);
    }
    free(files);
    free(folder);
}

static int list_files(cJSON **result, const char *name, struct pinna_error *error)
{
    static const struct {
        const char *kind, *folder, *pattern;
    } places[] = {
        {"hrtf", "", "*.sofa"},
        {"hrtf", "hrtf/", "*.sofa"},
        {"eq", "", "*.txt"},
        {"eq", "eq/", "*.@(txt|csv|peace|json|yml|yaml|wav|flac|irs)"},
        {"rooms", "rooms/", "*.sofa"},
    };
    cJSON *answer = cJSON_CreateObject();
    char *folder = files_in_data_home("");
    json_set_printable(answer, "folder", folder);
    free(folder);
    for (size_t i = 0; i < SPA_N_ELEMENTS(places); i++) {
        cJSON *list = json_get(answer, places[i].kind);
        list_folder(list ? list : cJSON_AddArrayToObject(answer, places[i].kind), places[i].folder,
                    places[i].pattern);
    }
    *result = answer;
    return 0;
}

void serve_files(struct api *api, struct http_request *request, const char *name)
{
    route_read(api, request, list_files, name);
}

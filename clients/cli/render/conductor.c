#include "clients/cli/render/conductor.h"

#include <errno.h>
#include <stdlib.h>

#include "clients/cli/request.h"
#include "protocol/memory.h"

#define START_POLLS 150
#define POLL_MS 100

struct conductor {
    const struct cli *cli;
    struct adm *adm;
    int tracks;
    CURLM *multi;
    CURL *trial; /* its event stream, which keeps it open */
    bool has_answer;
};

static size_t on_bytes(char *bytes, size_t one, size_t count, void *data)
{
    ((struct conductor *)data)->has_answer = true;
    return count;
}

static bool is_open(const struct conductor *conductor)
{
    int running = 0;
    return curl_multi_perform(conductor->multi, &running) == CURLM_OK && running > 0;
}

static int open_trial(struct conductor *conductor, struct pinna_error *error)
{
    int result = request_open(&conductor->trial, conductor->cli, "/v1/trial", error);
    if (result < 0)
        return result;
    curl_easy_setopt(conductor->trial, CURLOPT_POSTFIELDS, "");
    curl_easy_setopt(conductor->trial, CURLOPT_WRITEFUNCTION, on_bytes);
    curl_easy_setopt(conductor->trial, CURLOPT_WRITEDATA, conductor);
    curl_multi_add_handle(conductor->multi, conductor->trial);
    for (int i = 0; i < START_POLLS && is_open(conductor) && !conductor->has_answer; i++)
        curl_multi_poll(conductor->multi, NULL, 0, POLL_MS, NULL);
    long status = 0;
    curl_easy_getinfo(conductor->trial, CURLINFO_RESPONSE_CODE, &status);
    if (status == 200)
        return 0;
    return pinna_fail(error, -EBUSY, "cannot move the objects: %s",
                      status == 409 ? "another master is playing, or the console's listening game"
                                    : "pinnad starts no trial");
}

int conductor_start(struct conductor **conductor, const struct cli *cli, struct adm *adm,
                    int tracks, struct pinna_error *error)
{
    *conductor = must_malloc(sizeof **conductor);
    **conductor = (struct conductor){cli, adm, tracks, curl_multi_init()};
    int result = open_trial(*conductor, error);
    return result < 0 ? result : conductor_advance(*conductor, 0, error);
}

int conductor_advance(struct conductor *conductor, double seconds, struct pinna_error *error)
{
    if (!is_open(conductor))
        return pinna_fail(error, -EPIPE, "pinnad has gone, and the objects no longer move");
    cJSON *patch = adm_patch(conductor->adm, seconds, conductor->tracks);
    int result = patch ? cli_request(conductor->cli, "PATCH", "/v1/trial", patch, NULL, error) : 0;
    cJSON_Delete(patch);
    return result;
}

void conductor_free(struct conductor *conductor)
{
    if (!conductor)
        return;
    curl_multi_remove_handle(conductor->multi, conductor->trial);
    curl_easy_cleanup(conductor->trial);
    curl_multi_cleanup(conductor->multi);
    free(conductor);
}

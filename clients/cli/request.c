#include "clients/cli/request.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/memory.h"
#include "protocol/scene/json.h"
#include "protocol/token.h"

#define CONNECT_SECONDS 5L
/* A change may wait for a large HRTF to load. */
#define CHANGE_SECONDS 300L
#define READ_SECONDS 15L

int request_open(CURL **curl, const struct cli *cli, const char *path, struct pinna_error *error)
{
    char *token = NULL;
    if (cli->token_file && token_read(&token, cli->token_file, error) < 0)
        return -EINVAL;
    *curl = curl_easy_init();
    if (!*curl) {
        free(token);
        return pinna_fail(error, -ENOMEM, "libcurl did not start");
    }

    int length = (int)strlen(cli->url);
    while (length > 0 && cli->url[length - 1] == '/')
        length--;
    char *url = must_format("%.*s%s", length, cli->url, path);
    curl_easy_setopt(*curl, CURLOPT_URL, url);
    curl_easy_setopt(*curl, CURLOPT_PROTOCOLS_STR, "http,https");
    /* The daemon is on this machine or its network, and the token is for it alone. */
    curl_easy_setopt(*curl, CURLOPT_PROXY, "");
    curl_easy_setopt(*curl, CURLOPT_CONNECTTIMEOUT, CONNECT_SECONDS);
    curl_easy_setopt(*curl, CURLOPT_NOSIGNAL, 1L);
    if (token) {
        curl_easy_setopt(*curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
        curl_easy_setopt(*curl, CURLOPT_XOAUTH2_BEARER, token);
    }
    free(url);
    free(token);
    return 0;
}

static int read_answer(const struct cli *cli, long status, const char *bytes, size_t size,
                       cJSON **answer, struct pinna_error *error)
{
    cJSON *value = NULL;
    bool readable = size == 0 || json_parse(&value, bytes, size, NULL) == 0;
    int result = 0;
    if (status >= 300 && json_text(value, "detail")[0])
        result = pinna_fail(error,
                            status == 404   ? -ENOENT
                            : status == 412 ? -EEXIST
                                            : -EINVAL,
                            "%s", json_text(value, "detail"));
    else if (status >= 300 || !readable)
        result = pinna_fail(error, -EPROTO, "%s did not answer as pinnad does (HTTP status %ld)",
                            cli->url, status);
    if (result == 0 && answer)
        *answer = value;
    else
        cJSON_Delete(value);
    return result;
}

int request_with_header(const struct cli *cli, const char *method, const char *path,
                        const char *header, const cJSON *body, cJSON **answer,
                        struct pinna_error *error)
{
    CURL *curl;
    if (answer)
        *answer = NULL;
    int result = request_open(&curl, cli, path, error);
    if (result < 0)
        return result;

    char *bytes = NULL;
    size_t size = 0;
    FILE *received = open_memstream(&bytes, &size);
    if (!received)
        abort();
    char *text = body ? cJSON_PrintUnformatted(body) : NULL;
    struct curl_slist *headers = curl_slist_append(NULL, "Content-Type: application/json");
    headers = header ? curl_slist_append(headers, header) : headers;
    bool reads = !strcmp(method, "GET");
    if (!reads)
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, text ? text : "");
    curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, method);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, received);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT, reads ? READ_SECONDS : CHANGE_SECONDS);

    CURLcode code = curl_easy_perform(curl);
    long status = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
    fclose(received);
    if (code == CURLE_OK)
        result = read_answer(cli, status, bytes, size, answer, error);
    else
        result = pinna_fail(error, -ECONNREFUSED,
                            "cannot reach pinnad at %s (%s); start it with 'systemctl --user start "
                            "pinna', or give --url",
                            cli->url, curl_easy_strerror(code));
    curl_slist_free_all(headers);
    curl_easy_cleanup(curl);
    free(text);
    free(bytes);
    return result;
}

int cli_request(const struct cli *cli, const char *method, const char *path, const cJSON *body,
                cJSON **answer, struct pinna_error *error)
{
    return request_with_header(cli, method, path, NULL, body, answer, error);
}

int cli_call(const struct cli *cli, const char *method, const char *path, cJSON *body)
{
    cJSON *answer;
    struct pinna_error error;
    int result = cli_request(cli, method, path, body, &answer, &error);
    if (answer && cli->json)
        cli_print_json(answer);
    cJSON_Delete(answer);
    cJSON_Delete(body);
    return result < 0 ? cli_fail("%s", error.message) : EXIT_SUCCESS;
}

void cli_warn_of_notes(const struct cli *cli, const char *file)
{
    cJSON *status, *note;
    cli_request(cli, "GET", "/v1/status", NULL, &status, NULL);
    cJSON_ArrayForEach(note, json_get(status, "notes"))
        if (cJSON_IsString(note) && (!file || !strncmp(note->valuestring, file, strlen(file))))
            cli_warn("%s", note->valuestring);
    cJSON_Delete(status);
}

char *cli_path(const char *prefix, const char *name)
{
    char *escaped = curl_easy_escape(NULL, name, 0);
    char *path = must_format("%s%s", prefix, escaped ? escaped : "");
    curl_free(escaped);
    return path;
}

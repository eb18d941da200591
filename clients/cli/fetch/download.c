#include "clients/cli/fetch/download.h"

#include <curl/curl.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "protocol/memory.h"

#define CONNECT_SECONDS 15L
#define STALL_SECONDS 20L
#define TOTAL_SECONDS 120L

struct transfer {
    struct download *result;
    const char *title;
    size_t max_bytes;
    bool is_too_large;
};

char *download_base(const char *variable, const char *usual)
{
    const char *given = getenv(variable);
    char *base = must_strdup(given && given[0] ? given : usual);
    for (char *end = base + strlen(base); end > base && end[-1] == '/';)
        *--end = '\0';
    return base;
}

static bool is_on_this_machine(const char *url)
{
    CURLU *parts = curl_url();
    char *host = NULL;
    bool is_here =
        curl_url_set(parts, CURLUPART_URL, url, 0) == CURLUE_OK &&
        curl_url_get(parts, CURLUPART_HOST, &host, 0) == CURLUE_OK &&
        (!strcmp(host, "127.0.0.1") || !strcmp(host, "[::1]") || !strcmp(host, "localhost"));
    curl_free(host);
    curl_url_cleanup(parts);
    return is_here;
}

static size_t take_bytes(char *bytes, size_t one, size_t count, void *data)
{
    struct transfer *transfer = data;
    struct download *result = transfer->result;
    transfer->is_too_large = count > transfer->max_bytes - result->size;
    if (transfer->is_too_large)
        return 0;
    result->bytes = must_realloc(result->bytes, result->size + count + 1);
    memcpy(result->bytes + result->size, bytes, count);
    result->size += count;
    result->bytes[result->size] = '\0';
    if (isatty(STDERR_FILENO))
        fprintf(stderr, "\rFetching %s: %zu KiB", transfer->title, result->size >> 10);
    return count;
}

static int explain(const struct transfer *transfer, CURLcode code, long status,
                   struct pinna_error *error)
{
    if (status >= 300 && status < 400)
        return pinna_fail(error, -EIO, "it answers with a redirect (%ld), which is not followed",
                          status);
    if (status == 404)
        return pinna_fail(error, -ENOENT, "it is not found (404)");
    if (status == 429)
        return pinna_fail(error, -EAGAIN, "the server has had too many requests (429); try later");
    if (status != 0 && status != 200)
        return pinna_fail(error, -EIO, "the server answers with the status %ld", status);
    if (transfer->is_too_large)
        return pinna_fail(error, -EFBIG, "it is larger than the limit of %zu KiB",
                          transfer->max_bytes >> 10);
    switch (code) {
    case CURLE_OK:
        return 0;
    case CURLE_UNSUPPORTED_PROTOCOL:
        return pinna_fail(error, -EINVAL, "the address must start with https://");
    case CURLE_PARTIAL_FILE:
    case CURLE_RECV_ERROR:
        return pinna_fail(error, -EIO, "the answer was cut off; try again");
    case CURLE_COULDNT_RESOLVE_HOST:
    case CURLE_COULDNT_CONNECT:
        return pinna_fail(error, -EIO, "the server cannot be reached; is this machine offline?");
    default:
        return pinna_fail(error, -EIO, "%s", curl_easy_strerror(code));
    }
}

int download(struct download *result, const char *url, const char *title, size_t max_bytes,
             struct pinna_error *error)
{
    *result = (struct download){must_calloc(1, 1)};
    struct transfer transfer = {result, title, max_bytes};
    CURL *curl = curl_easy_init();
    if (!curl)
        return pinna_fail(error, -ENOMEM, "libcurl did not start");
    bool is_here = is_on_this_machine(url);
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, is_here ? "http,https" : "https");
    if (is_here)
        curl_easy_setopt(curl, CURLOPT_PROXY, "");
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "pinna/" PINNA_VERSION);
    curl_easy_setopt(curl, CURLOPT_ACCEPT_ENCODING, "");
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, CONNECT_SECONDS);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_LIMIT, 1L);
    curl_easy_setopt(curl, CURLOPT_LOW_SPEED_TIME, STALL_SECONDS);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT, TOTAL_SECONDS);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, take_bytes);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, &transfer);

    fprintf(stderr, "Fetching %s", title);
    CURLcode code = curl_easy_perform(curl);
    fputc('\n', stderr);
    long status = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
    curl_easy_cleanup(curl);
    int outcome = explain(&transfer, code, status, error);
    return outcome < 0 ? pinna_fail_within(error, outcome, "cannot fetch %s", url) : 0;
}

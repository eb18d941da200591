/* pinna hrtf fetch */
#include <errno.h>
#include <nettle/base16.h>
#include <nettle/sha2.h>
#include <nettle/version.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <pinna/file.h>

#include "clients/cli/commands.h"
#include "clients/cli/fetch/download.h"
#include "protocol/files.h"
#include "protocol/memory.h"
#include "protocol/numbers.h"
#include "protocol/scene/json.h"

#define REPOSITORY "3DTune-In/3dti_AudioToolkit"
#define COMMIT "8bbd0064c5d6bf388a9e375f578498eda09c33cc"
#define USUAL_URL "https://raw.githubusercontent.com/" REPOSITORY "/" COMMIT "/resources/HRTF/SOFA"
#define MAX_BYTES ((size_t)1 << 20)

static const char credit[] =
    "The LISTEN files are the ears of seven people, from IRCAM's LISTEN database\n"
    "(http://recherche.ircam.fr/equipes/salles/listen/), as the DIANA group of the University of\n"
    "Malaga prepared them for the 3D Tune-In Toolkit. They are from github.com/" REPOSITORY "\n"
    "at commit " COMMIT ". That repository is under the GPL, version 3;\n"
    "the files' own License attribute grants nothing more.";

static const struct person {
    int number;
    const char *sha256;
} people[] = {
    {1008, "59fc3ddfaf5afcadd8630bb6726b8cb3cc85eefabf406a0aa49c9452f96cc9a7"},
    {1013, "233f8ecbc1ff5e4666e61e31f5f81ed44379bf996b62b77305e761bc2c912374"},
    {1022, "36d5f9917a11e6257aab7ecb1e0a939c4d7f3dc6e42531355245d95c5cbb5e06"},
    {1031, "4ed4b2c77750455f3a61fcc78e153442a2f370aa0c3a6118d4be2ba9c2c46f89"},
    {1032, "9b39a7840c3dfe423aabb8ebfbc24de564975bd1e73496bd63cc18e650120a87"},
    {1048, "d14040157fc5754bb7d8d373a142e471262afcd33e3ca09b16ae85b67d3365b7"},
    {1053, "edc65a64a61057cc74d60e130f1c8f578c0cd6827c81e07fc9a1a546696bd9d0"},
};

static bool has_checksum(const void *bytes, size_t size, const char *sha256)
{
    struct sha256_ctx context;
    uint8_t digest[SHA256_DIGEST_SIZE];
    char text[BASE16_ENCODE_LENGTH(SHA256_DIGEST_SIZE) + 1] = "";
    sha256_init(&context);
    sha256_update(&context, size, bytes);
#if NETTLE_VERSION_MAJOR >= 4
    sha256_digest(&context, digest);
#else
    sha256_digest(&context, sizeof digest, digest);
#endif
    base16_encode_update(text, sizeof digest, digest);
    return !strcmp(text, sha256);
}

static bool is_here(const char *path, const struct person *person)
{
    int fd = pinna_file_open(path, MAX_BYTES, NULL);
    if (fd < 0)
        return false;
    char *bytes = must_malloc(MAX_BYTES);
    ssize_t size = read(fd, bytes, MAX_BYTES);
    bool is_whole = size > 0 && has_checksum(bytes, (size_t)size, person->sha256);
    free(bytes);
    close(fd);
    return is_whole;
}

static int store(const char *path, const struct download *file, struct pinna_error *error)
{
    char *credit_path = files_in_data_home("hrtf/LISTEN-credit.txt");
    int result = files_make_folders(path, error);
    if (result == 0)
        result = files_replace(credit_path, credit, error);
    free(credit_path);
    return result < 0 ? result : files_replace_bytes(path, file->bytes, file->size, error);
}

static int fetch(const char *path, const struct person *person, struct pinna_error *error)
{
    char *base = download_base("PINNA_HRTF_URL", USUAL_URL);
    char *url = must_format("%s/3DTI_HRTF_IRC%d_256s_48000Hz.sofa", base, person->number);
    char *title = must_format("ears %d of %zu", (int)(person - people) + 1, COUNT_OF(people));
    struct download file;
    int result = download(&file, url, title, MAX_BYTES, error);
    if (result == 0 && !has_checksum(file.bytes, file.size, person->sha256))
        result = pinna_fail(error, -EBADMSG, "%s has the wrong checksum, and is not kept", url);
    if (result == 0)
        result = store(path, &file, error);
    free(file.bytes);
    free(title);
    free(url);
    free(base);
    return result;
}

int command_hrtf_fetch(struct cli *cli)
{
    cli_parse(
        cli, NULL, 0, 0,
        "They go into the data folder, about 2 MB in all, where \"Find my HRTF\" in the console\n"
        "offers them. PINNA_HRTF_URL names another folder to fetch them from.");
    char *folder = files_in_data_home("hrtf");
    cJSON *json = cJSON_CreateObject(), *files = cJSON_AddArrayToObject(json, "files");
    cJSON_AddStringToObject(json, "credit", credit);
    struct pinna_error error;
    int result = 0;
    for (size_t i = 0; i < COUNT_OF(people) && result == 0; i++) {
        char *path = must_format("%s/LISTEN-%d.sofa", folder, people[i].number);
        result = is_here(path, &people[i]) ? 0 : fetch(path, &people[i], &error);
        cJSON_AddItemToArray(files, cJSON_CreateString(path));
        free(path);
    }
    if (result == 0 && cli->json)
        cli_print_json(json);
    else if (result == 0)
        printf("%s\n\nThey are in %s. Choose among them with \"Find my HRTF\" at %s/#find\n",
               credit, pinna_text_printable(folder, strlen(folder) + 1, folder), cli->url);
    cJSON_Delete(json);
    free(folder);
    return result < 0 ? cli_fail("%s", error.message) : EXIT_SUCCESS;
}

#include "protocol/equaliser/autoeq_index.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <pinna/file.h>

#include "protocol/memory.h"

#define HEX_DIGITS "0123456789abcdefABCDEF"
#define LETTERS_AND_DIGITS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
#define MAX_MATCHES 20000

static bool decode_folder(char *out, size_t size, const char *link)
{
    size_t used = 0;
    for (; *link && used < size - 1; link++) {
        bool is_escape = *link == '%' && strspn(link + 1, HEX_DIGITS) >= 2;
        out[used++] = (char)(is_escape ? strtol((char[]){link[1], link[2], 0}, NULL, 16) : *link);
        link += is_escape ? 2 : 0;
    }
    out[used] = '\0';
    for (const char *part = out; part; part = strchr(part, '/')) {
        part += *part == '/';
        if (strspn(part, ".") == strcspn(part, "/"))
            return false;
    }
    return !*link && strlen(out) == used;
}

/* Names and links may have brackets, so the link ends at the last ") by ". */
static bool read_entry(struct autoeq_entry *entry, char *line)
{
    char *link = strstr(line, "](./"), *source = NULL;
    if (strncmp(line, "- [", 3) != 0 || !link)
        return false;
    for (char *at = link; (at = strstr(at + 1, ") by "));)
        source = at;
    if (!source)
        return false;
    *link = *source = '\0';
    source[1 + strcspn(source + 1, "\r")] = '\0';
    pinna_text_printable(entry->name, sizeof entry->name, line + strlen("- ["));
    pinna_text_printable(entry->source, sizeof entry->source, source + strlen(") by "));
    return decode_folder(entry->folder, sizeof entry->folder, link + strlen("](./"));
}

static bool is_in_word(char character)
{
    return character && (character & 0x80 || strchr(LETTERS_AND_DIGITS "+", character));
}

static void squash(char *out, const char *text)
{
    for (; *text; text++)
        if (is_in_word(*text))
            *out++ = *text;
    *out = '\0';
}

static bool has_every_word(const struct autoeq_entry *entry, const char *query)
{
    char name[sizeof entry->name], source[sizeof entry->source], word[sizeof entry->name];
    squash(name, entry->name);
    squash(source, entry->source);
    while (*query) {
        size_t length = 0;
        while (is_in_word(query[length]))
            length++;
        snprintf(word, sizeof word, "%.*s", (int)length, query);
        if (!strcasestr(name, word) && !strcasestr(source, word))
            return false;
        query += length ? length : 1;
    }
    return true;
}

/* The shortest name has the least that was not asked for. */
static int closest_first(const void *a, const void *b)
{
    const struct autoeq_entry *first = a, *second = b;
    int order = (int)strlen(first->name) - (int)strlen(second->name);
    order = order ? order : strcmp(first->name, second->name);
    order = order ? order : strcasecmp(first->source, second->source);
    return order ? order : strcmp(first->folder, second->folder);
}

int autoeq_search(struct autoeq_entry **matches, const char *index, const char *query,
                  struct pinna_error *error)
{
    char *text = must_strdup(index), *rest = text;
    int count = 0;
    bool has_entry = false;
    *matches = must_malloc(sizeof **matches);
    for (char *line; count < MAX_MATCHES && (line = strsep(&rest, "\n"));) {
        struct autoeq_entry *entry = &(*matches)[count];
        if (!read_entry(entry, line))
            continue;
        has_entry = true;
        if (has_every_word(entry, query))
            *matches = must_realloc(*matches, (size_t)(++count + 1) * sizeof **matches);
    }
    free(text);
    qsort(*matches, (size_t)count, sizeof **matches, closest_first);
    return has_entry ? count : pinna_fail(error, -EINVAL, "is not AutoEq's index of presets");
}

char *autoeq_preset_url(const struct autoeq_entry *entry, const char *base)
{
    char escaped[3 * sizeof entry->folder], *out = escaped;
    for (const char *at = entry->folder; *at; at++)
        out += snprintf(out, 4, strchr(LETTERS_AND_DIGITS "/-._~", *at) ? "%c" : "%%%02X",
                        (unsigned char)*at);
    const char *slash = strrchr(escaped, '/');
    return must_format("%s/%s/%s%%20ParametricEQ.txt", base, escaped, slash ? slash + 1 : escaped);
}

char *autoeq_file_name(const struct autoeq_entry *entry)
{
    char *name = must_format("%s (%s).txt", entry->name, entry->source);
    for (char *at = name; *at; at++)
        if (*at == '/' || *at == '\\' || (at == name && *at == '.'))
            *at = '_';
    return name;
}

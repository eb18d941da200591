#include "dsp/filter/text/prose.h"

#include <string.h>

#include "dsp/filter/text/lines/band.h"

static bool is_only_numbers(const char *text)
{
    return !text[strspn(text, "0123456789.,;+-e |")] && strpbrk(text, "0123456789");
}

/* Whether a word starts "Fc 100", "Gain 3", "Q 1", "100 Hz 3 dB" or "20 -1; 40". */
static bool starts_parameters(const char *word)
{
    struct scanner named = {.at = word};
    struct scanner bare = {.at = word};
    double number;
    if (scanner_word(&named, "fc|q|gain"))
        return scanner_number(&named, &number);
    if (!scanner_number(&bare, &number))
        return false;
    bool has_unit = scanner_word(&bare, "hz|khz");
    return scanner_number(&bare, &number) &&
           (has_unit ? scanner_word(&bare, "db") : scanner_symbol(&bare, ';'));
}

/* Whether a word starts "PK 1000 -5 1.5", as in a table that has lost its header. */
static bool starts_row(const char *word)
{
    struct scanner scanner = {.at = word};
    if (!band_take_type(&scanner))
        return false;
    for (int i = 0; i < 3; i++) {
        double number;
        scanner.at += strspn(scanner.at, " |,;_q");
        if (!scanner_number(&scanner, &number))
            return false;
        scanner_word(&scanner, "hz|khz|db");
    }
    return true;
}

bool prose_looks_like_setting(const char *line, bool follows_settings)
{
    struct scanner scanner = {.at = line};
    if (scanner_word(&scanner, "notes|note|dated|date|equaliser|equalizer|title|name|author|source|"
                               "comment|description|model|headphones|headphone|target|version"))
        return false;
    for (const char *word = line; *word; word += strcspn(word, " :=|,;"), word += *word != '\0')
        if (starts_parameters(word) || starts_row(word))
            return true;

    /* A name and a value. Before the first setting, a value in words may be part of a title. */
    const char *colon = strpbrk(line, ":=");
    const char *value = colon ? colon + 1 : line + strcspn(line, " ");
    if (colon && colon > line && follows_settings && value[strspn(value, ":= ")])
        return true;
    double number;
    scanner.at = value;
    if (scanner_number(&scanner, &number) && scanner_word(&scanner, "db|ms|hz|samples"))
        return scanner_at_end(&scanner);
    return is_only_numbers(colon ? value : line);
}

bool prose_gives_preamp(const char *line, double *gain_db)
{
    static const char phrase[] = "apply preamp of";
    struct scanner scanner = {.at = strstr(line, phrase)};
    if (!scanner.at)
        return false;
    scanner.at += strlen(phrase);
    /* Of "-5.4 dB or -5.2 dB", the first is for some of the filters and the last for all. */
    bool found;
    do {
        scanner.at += strspn(scanner.at, " *");
        found = scanner_number(&scanner, gain_db) && scanner_word(&scanner, "db");
        scanner.at += strspn(scanner.at, " *");
    } while (found && scanner_word(&scanner, "or"));
    return found;
}

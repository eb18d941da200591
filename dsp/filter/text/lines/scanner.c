#include "dsp/filter/text/lines/scanner.h"

#include <errno.h>
#include <string.h>

#include "dsp/util/maths.h"

#define DIGITS "0123456789"

/* <ctype.h> follows the locale, in which "I" need not be the capital of "i". */
static bool is_digit(char character)
{
    return character >= '0' && character <= '9';
}

static bool is_letter(char character)
{
    return character >= 'a' && character <= 'z';
}

static bool is_mark(char character)
{
    return character == '.' || character == ',';
}

/* Returns the plain form of the character at `*text`, or 0 for an invisible one, and passes it. */
static char plain_character(const char **text)
{
    static const struct {
        const char *typed;
        char plain;
    } forms[] = {
        {"\t", ' '},     {"\r", ' '},     {"\f", ' '},     {"\v", ' '},     {"\xc2\xa0", ' '},
        {"\u2007", ' '}, {"\u2009", ' '}, {"\u202f", ' '}, {"\u3000", ' '}, {"\u2212", '-'},
        {"\u2010", '-'}, {"\u2011", '-'}, {"\u2013", '-'}, {"\uff1a", ':'}, {"\u200b", 0},
        {"\u200e", 0},   {"\ufeff", 0},   {"\x1a", 0},
    };
    for (size_t i = 0; (**text < ' ' || **text > '~') && i < COUNT_OF(forms); i++) {
        size_t length = strlen(forms[i].typed);
        if (!strncmp(*text, forms[i].typed, length)) {
            *text += length;
            return forms[i].plain;
        }
    }
    char character = *(*text)++;
    return (char)(character >= 'A' && character <= 'Z' ? character - 'A' + 'a' : character);
}

void scanner_tidy(char *text)
{
    char *out = text;
    bool line_is_blank = true;
    for (const char *in = text; *in;) {
        char character = plain_character(&in);
        /* The "#" of "Filter #1" starts no comment. */
        if (character == '#' && is_digit(*in) && out - text >= 7 && !strncmp(out - 7, "filter ", 7))
            continue;
        if (character == '#' || (character == '/' && *in == '/') ||
            (character == ';' && line_is_blank)) {
            in += strcspn(in, "\n");
        } else if (character && (character != ' ' || (out > text && out[-1] != ' '))) {
            *out++ = character;
            line_is_blank = character == '\n' || (line_is_blank && character == ' ');
        }
    }
    *out = '\0';
}

/* Whether the text starts like "8,800", which is either 8.8 or 8800. */
static bool may_mark_thousands(const char *text)
{
    size_t before = strspn(text, DIGITS);
    return before >= 1 && before <= 2 && text[0] != '0' && is_mark(text[before]) &&
           strspn(text + before + 1, DIGITS) == 3;
}

void scanner_learn_marks(struct scanner *scanner, const char *line)
{
    while (*(line += strcspn(line, DIGITS))) {
        /* Only a frequency runs to thousands. */
        const char *unit = line + strspn(line, DIGITS ".,");
        bool clear = !may_mark_thousands(line) || !*unit || !strncmp(unit, " db", 3);
        line += strspn(line, DIGITS);
        if (!is_mark(line[0]) || !is_digit(line[1]))
            continue;
        scanner->decimal_point |= clear && line[0] == '.';
        scanner->decimal_comma |= clear && line[0] == ',';
        line += 1 + strspn(line + 1, DIGITS);
    }
}

static void skip_spaces(struct scanner *scanner)
{
    scanner->at += strspn(scanner->at, " ");
}

bool scanner_at_end(struct scanner *scanner)
{
    skip_spaces(scanner);
    return !*scanner->at;
}

bool scanner_at_remark(struct scanner *scanner)
{
    if (scanner_at_end(scanner))
        return true;
    const char *rest = scanner->at;
    return *rest == ';' && !strchr(rest, ':') && !strstr(rest, "fc ");
}

bool scanner_symbol(struct scanner *scanner, char symbol)
{
    skip_spaces(scanner);
    bool found = *scanner->at == symbol;
    scanner->at += found;
    return found;
}

bool scanner_word(struct scanner *scanner, const char *words)
{
    skip_spaces(scanner);
    while (*words) {
        size_t length = strcspn(words, "|");
        if (!strncmp(scanner->at, words, length) && !is_letter(scanner->at[length])) {
            scanner->at += length;
            return true;
        }
        words += length + (words[length] == '|');
    }
    return false;
}

bool scanner_is(const char *text, const char *words)
{
    struct scanner scanner = {.at = text};
    return scanner_word(&scanner, words) && scanner_at_end(&scanner);
}

/* Appends the digits at `*text` to `*value`, and returns how many there were. */
static int take_digits(const char **text, double *value)
{
    int count = 0;
    for (; is_digit(**text); count++)
        *value = *value * 10 + (*(*text)++ - '0');
    return count;
}

static double take_sign(const char **text)
{
    return **text == '-' || **text == '+' ? (*(*text)++ == '-' ? -1 : 1) : 1;
}

/* Reads the rest of a number whose whole part so far is `digits`. */
static bool finish_number(struct scanner *scanner, const char *at, double digits, double *value)
{
    int decimals = 0;
    if (*at == '.' || (*at == ',' && is_digit(at[1]))) {
        at++;
        decimals = take_digits(&at, &digits);
    }
    double exponent = 0;
    if (*at == 'e' && is_digit(at[1 + (at[1] == '-' || at[1] == '+')])) {
        at++;
        double sign = take_sign(&at);
        take_digits(&at, &exponent);
        exponent *= sign;
    }
    double number = digits / pow(10, decimals - exponent);
    if (!isfinite(number) || (is_mark(at[0]) && is_digit(at[1])))
        return false;
    *value = number;
    scanner->at = at;
    return true;
}

bool scanner_number(struct scanner *scanner, double *value)
{
    skip_spaces(scanner);
    const char *at = scanner->at;
    double sign = take_sign(&at);
    double digits = 0;
    if (!take_digits(&at, &digits) && !(is_mark(at[0]) && is_digit(at[1])))
        return false;
    if (!finish_number(scanner, at, digits, value))
        return false;
    *value *= sign;
    return true;
}

/* Room EQ Wizard marks thousands as its locale does. Returns 1 if the number does so, 0 if not, and
 * a negative number if only its author can tell. */
static int marks_thousands(const struct scanner *scanner)
{
    const char *at = scanner->at;
    double whole = 0;
    int length = take_digits(&at, &whole);
    if (length < 1 || length > 2 || !*at || strspn(at + 1, DIGITS) != 3)
        return 0;

    struct scanner rest = {.at = at + 4};
    if (*at == ' ' || *at == '\'') {
        rest.at += strspn(rest.at, DIGITS ".,");
        return scanner_word(&rest, "hz");
    }
    if (!may_mark_thousands(scanner->at) || at[4] == 'e')
        return 0;
    if (is_mark(at[4]) && is_digit(at[5]))
        return at[4] != *at;
    if (whole >= 24 || scanner_word(&rest, "khz|k"))
        return 0;

    bool same_is_decimal = *at == '.' ? scanner->decimal_point : scanner->decimal_comma;
    bool other_is_decimal = *at == '.' ? scanner->decimal_comma : scanner->decimal_point;
    if (same_is_decimal)
        return whole >= 10 && !other_is_decimal ? 0 : -1;
    return other_is_decimal || whole < 10 ? 1 : -1;
}

int scanner_frequency(struct scanner *scanner, double *frequency_hz, struct pinna_error *error)
{
    skip_spaces(scanner);
    int thousands = marks_thousands(scanner);
    if (thousands < 0)
        return pinna_fail(error, -EINVAL,
                          "a frequency has three digits after a mark that may be for thousands "
                          "or for decimals; write it without the mark, or with fewer decimals");
    bool found;
    if (thousands) {
        const char *at = scanner->at;
        double digits = 0;
        take_digits(&at, &digits);
        at++;
        take_digits(&at, &digits);
        found = finish_number(scanner, at, digits, frequency_hz);
    } else {
        found = scanner_number(scanner, frequency_hz);
    }
    if (!found)
        return pinna_fail(error, -EINVAL, "a frequency is missing or is not a number");
    /* Equalizer APO takes "H z" too. */
    if (!scanner_word(scanner, "hz|h z") && scanner_word(scanner, "khz|k"))
        *frequency_hz *= 1000;
    return 0;
}

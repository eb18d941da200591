/* The words and numbers of one line of a preset, however they were typed and in any locale. */
#pragma once

#include <pinna/base.h>

struct scanner {
    const char *at;
    /* Which of '.' and ',' the file clearly uses as a decimal mark. */
    bool decimal_point, decimal_comma;
};

/* In place: folds case, makes spaces single and minus signs plain, and removes comments. */
void scanner_tidy(char *text);

/* Notes the decimal marks that a line of settings uses. */
void scanner_learn_marks(struct scanner *scanner, const char *line);

bool scanner_at_end(struct scanner *scanner);
/* Whether nothing is left but, at most, a semicolon and a remark that is no further setting. */
bool scanner_at_remark(struct scanner *scanner);

/* Each skips spaces, and moves on only if it finds what it is asked for. */
bool scanner_symbol(struct scanner *scanner, char symbol);
bool scanner_number(struct scanner *scanner, double *value);
/* `words` has alternatives between bars, as in "pk|peq". */
bool scanner_word(struct scanner *scanner, const char *words);

/* Whether a text is one of such words, and nothing more. */
bool scanner_is(const char *text, const char *words);

/* A number that may have its thousands marked and may end in Hz or kHz. */
int scanner_frequency(struct scanner *scanner, double *frequency_hz, struct pinna_error *error);

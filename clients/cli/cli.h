/* What the commands of `pinna` share. A command is a row in main.c and a file of its own. */
#pragma once

#include <cJSON.h>
#include <pinna/base.h>

#define EXIT_USAGE 2
#define CLI_DEFAULT_URL "http://127.0.0.1:4080"

enum cli_value {
    CLI_FLAG,    /* bool */
    CLI_TEXT,    /* const char * */
    CLI_INPUT,   /* const char *, a file to read whole; it may be "-" */
    CLI_NUMBER,  /* double, from min to max */
    CLI_INTEGER, /* int, from min to max */
};

struct cli_option {
    const char *name; /* without its dashes; NULL ends a table */
    enum cli_value type;
    void *target; /* left as it is unless the option is given */
    const char *placeholder;
    const char *help;
    double min, max;
    char letter;
};

struct cli {
    const char *command;  /* "eq design" */
    const char *synopsis; /* its arguments, for help */
    const char *summary;
    int argc; /* after cli_parse(), only the operands */
    char **argv;
    const char *url; /* --url or PINNA_URL */
    const char *token_file;
    bool json; /* --json */
};

/* Reads the options, the common ones included, and leaves `min` to `max` operands; a negative
 * number is an operand. For --help, which ends with `details`, and for wrong usage, it prints and
 * exits. `options` and `details` may be NULL. */
void cli_parse(struct cli *cli, const struct cli_option *options, int min, int max,
               const char *details);

/* Reads a finite number. */
bool cli_number(const char *text, double *number);

/* Each prints "pinna: MESSAGE" on standard error. The first two return the exit status. */
int cli_fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
int cli_wrong_usage(const struct cli *cli, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void cli_warn(const char *format, ...) __attribute__((format(printf, 1, 2)));

void cli_print_json(const cJSON *value);

/* One HTTP request to the daemon. `body` and `answer` may be NULL. Fails with the daemon's own
 * words, or with -ECONNREFUSED if it cannot be reached. */
int cli_request(const struct cli *cli, const char *method, const char *path, const cJSON *body,
                cJSON **answer, struct pinna_error *error);

/* The same for a command that ends there: it reports a failure, prints the answer under --json,
 * and returns the exit status. It deletes `body`. */
int cli_call(const struct cli *cli, const char *method, const char *path, cJSON *body);

/* Warns of what the scene's files hold and is not played: of one file, or with NULL of all. */
void cli_warn_of_notes(const struct cli *cli, const char *file);

/* PREFIX followed by a name that is escaped for a URL. The caller frees it. */
char *cli_path(const char *prefix, const char *name);

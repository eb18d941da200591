/* Options, help and messages. */
#include "clients/cli/cli.h"
#include "clients/cli/dash.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <pinna/file.h>

#define HELP_COLUMN 26

__attribute__((format(printf, 2, 0))) static void say(const char *prefix, const char *format,
                                                      va_list arguments)
{
    char message[2048];
    vsnprintf(message, sizeof message, format, arguments);
    fflush(stdout);
    fprintf(stderr, "pinna: %s%s\n", prefix,
            pinna_text_printable(message, sizeof message, message));
}

int cli_fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say("", format, arguments);
    va_end(arguments);
    return EXIT_FAILURE;
}

void cli_warn(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say("warning: ", format, arguments);
    va_end(arguments);
}

int cli_wrong_usage(const struct cli *cli, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say("", format, arguments);
    va_end(arguments);
    if (cli->command)
        fprintf(stderr, "Usage: pinna %s %s\nSee 'pinna %s --help'.\n", cli->command, cli->synopsis,
                cli->command);
    else
        fputs("See 'pinna --help'.\n", stderr);
    return EXIT_USAGE;
}

void cli_print_json(const cJSON *value)
{
    char *text = cJSON_Print(value);
    puts(text);
    free(text);
}

static void print_options(const struct cli_option *option)
{
    for (; option && option->name; option++) {
        int width = option->letter ? printf("  -%c, ", option->letter) : printf("      ");
        width += printf("--%s", option->name);
        if (option->placeholder)
            width += printf(" %s", option->placeholder);
        if (width > HELP_COLUMN - 2) {
            putchar('\n');
            width = 0;
        }
        printf("%*s%s\n", HELP_COLUMN - width, "", option->help);
    }
}

/* Finds the option that a word names, and any value that is attached to it. */
static const struct cli_option *find_option(const struct cli_option *option, const char *word,
                                            const char **value)
{
    size_t length = strcspn(word, "=");
    for (; option && option->name; option++) {
        if (word[1] == '-' && length == strlen(option->name) + 2 &&
            !strncmp(word + 2, option->name, length - 2)) {
            *value = word[length] ? word + length + 1 : NULL;
            return option;
        }
        if (option->letter && word[1] == option->letter) {
            *value = word[2] ? word + 2 : NULL;
            return option;
        }
    }
    return NULL;
}

bool cli_number(const char *text, double *number)
{
    char digits[64];
    if (snprintf(digits, sizeof digits, "%s", text) >= (int)sizeof digits)
        return false;
    /* A decimal comma, unless it could be the comma of 16,000. */
    char *comma = strchr(digits, ',');
    if (comma && strlen(comma) != 4)
        *comma = '.';
    char *end;
    *number = strtod(digits, &end);
    return end != digits && !*end && isfinite(*number);
}

static int store_value(const struct cli *cli, const struct cli_option *option, const char *value)
{
    if (option->type == CLI_TEXT || option->type == CLI_INPUT) {
        *(const char **)option->target = option->type == CLI_TEXT ? value : dash_whole_input(value);
        return 0;
    }
    double number;
    bool whole = option->type == CLI_INTEGER;
    if (!cli_number(value, &number) || (whole && number != round(number)))
        return cli_wrong_usage(cli, "--%s takes a %snumber, not '%s'", option->name,
                               whole ? "whole " : "", value);
    if (number < option->min || number > option->max)
        return cli_wrong_usage(cli, "--%s: %s is outside the limit of %.10g to %.10g", option->name,
                               value, option->min, option->max);
    if (whole)
        *(int *)option->target = (int)number;
    else
        *(double *)option->target = number;
    return 0;
}

/* Takes the option at `*index`, and its value. Returns an exit status. */
static int take_option(struct cli *cli, const struct cli_option *own,
                       const struct cli_option *common, int *index)
{
    const char *word = cli->argv[*index], *value = NULL;
    const struct cli_option *option = find_option(own, word, &value);
    option = option ? option : find_option(common, word, &value);
    if (!option)
        return cli_wrong_usage(cli, "unknown option '%s'", word);
    if (option->type == CLI_FLAG) {
        *(bool *)option->target = true;
        return value ? cli_wrong_usage(cli, "--%s takes no value", option->name) : 0;
    }
    if (!value && *index + 1 == cli->argc)
        return cli_wrong_usage(cli, "--%s needs a value", option->name);
    return store_value(cli, option, value ? value : cli->argv[++*index]);
}

static bool is_option(const char *word)
{
    return word[0] == '-' && (word[1] == '-' || isalpha((unsigned char)word[1]));
}

void cli_parse(struct cli *cli, const struct cli_option *options, int min, int max,
               const char *details)
{
    bool help = false;
    const struct cli_option common[] = {
        {"json", CLI_FLAG, &cli->json, NULL, "print JSON, for scripts"},
        {"url", CLI_TEXT, &cli->url, "URL", "the daemon's address (PINNA_URL)"},
        {"token-file", CLI_INPUT, &cli->token_file, "FILE",
         "the daemon's token (PINNA_TOKEN_FILE)"},
        {"help", CLI_FLAG, &help, NULL, "show this help", .letter = 'h'},
        {0},
    };
    int operands = 0;
    bool options_ended = false;
    for (int i = 0; i < cli->argc && !help; i++) {
        if (options_ended || !is_option(cli->argv[i]))
            cli->argv[operands++] = cli->argv[i];
        else if (!strcmp(cli->argv[i], "--"))
            options_ended = true;
        else if (take_option(cli, options, common, &i) != 0)
            exit(EXIT_USAGE);
    }
    cli->argc = operands;

    if (help) {
        printf("Usage: pinna %s %s\n\n%s.\n\nOptions:\n", cli->command, cli->synopsis,
               cli->summary);
        print_options(options);
        print_options(common);
        if (details)
            printf("\n%s%s", details, details[strlen(details) - 1] == '\n' ? "" : "\n");
        exit(EXIT_SUCCESS);
    }
    if (operands < min)
        exit(cli_wrong_usage(cli, "an argument is missing"));
    if (operands > max)
        exit(cli_wrong_usage(cli, "unexpected argument '%s'", cli->argv[max]));
}

/* pinna: the command-line client. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "clients/cli/commands.h"

struct command {
    const char *name; /* one word or two; NULL for a heading */
    const char *synopsis;
    const char *summary;
    int (*run)(struct cli *cli);
};

/* clang-format off */
static const struct command commands[] = {
    {.summary = "Keeping Pinna"},
    {"setup", "[--undo]", "Make Pinna the desktop's default output, from now on", command_setup},

    {.summary = "Looking"},
    {"status", "", "Show the daemon's state, its senders and any problems", command_status},
    {"list", "", "List the sources, and what plays where", command_list},
    {"devices", "", "List the outputs", command_devices},
    {"top", "", "See and move the scene in the terminal", command_top},
    {"doctor", "", "Check the set-up, and say how to mend it", command_doctor},

    {.summary = "Changing the scene"},
    {"add", "ID [--layout L] [--azimuth A] [--elevation E] [--distance D]",
     "Add a source, with its sink", command_add},
    {"move", "ID [--azimuth A] [--elevation E] [--distance D]", "Move a source", command_move},
    {"remove", "ID", "Remove a source", command_remove},
    {"swap", "ID ID", "Let two talkers change seats", command_swap},
    {"get", "[PATH]", "Print the scene, or a part of it", command_get},
    {"set", "PATH VALUE", "Change a part of the scene", command_set},
    {"bypass", "[on|off|toggle]", "Compare with plain stereo", command_bypass},
    {"recenter", "", "Make the present heading the front", command_recenter},
    {"calibrate", "", "Work out how a head tracker is worn", command_calibrate},

    {.summary = "Playing"},
    {"play", "ID FILE", "Play an audio file into a source", command_play},
    {"send", "STREAM SOURCE", "Move an application's stream to a source", command_send},

    {.summary = "Whole scenes"},
    {"scene save", "FILE", "Write the scene to a file", command_scene_save},
    {"scene load", "FILE", "Replace the scene with a file's", command_scene_load},
    {"scene list", "", "List the named scenes", command_scene_list},
    {"scene keep", "NAME", "Keep the scene under a name", command_scene_keep},
    {"scene switch", "NAME", "Cross-fade to a named scene", command_scene_switch},
    {"scene forget", "NAME", "Forget a named scene", command_scene_forget},

    {.summary = "From the network"},
    {"eq fetch", "NAME... [--pick N]", "Fetch AutoEq's preset for your headphones, and use it",
     command_eq_fetch},
    {"hrtf fetch", "", "Fetch the ears of seven people, to choose among", command_hrtf_fetch},

    {.summary = "Without the daemon"},
    {"render", "--scene FILE [OPTION...] -o OUT.wav ID=INPUT...",
     "Render audio files through a scene", command_render},
    {"hrtf info", "FILE", "Say what a SOFA file holds, and what is corrected", command_hrtf_info},
    {"eq design", "--model MODEL [OPTION...] (--response IR | [--dry X] --wet Y) -o FILTER.wav",
     "Design an inverse filter from a measurement", command_eq_design},
    {"eq apply", "FILTER INPUT -o OUT.wav", "Filter an audio file", command_eq_apply},
    {"eq measure", "[--device NODE] [--mic NODE] [OPTION...] -o IR.wav",
     "Measure an impulse response with a sweep and a microphone", command_eq_measure},
    {"keys", "[PREFIX]", "List the scene's keys", command_keys},
    {"bench", "[--sources N] [--block FRAMES]", "Time the renderer", command_bench},
};
/* clang-format on */

#define for_each_command(command)                                                                  \
    for (const struct command *(command) = commands;                                               \
         (command) < commands + sizeof commands / sizeof *commands; (command)++)

static bool is_in_group(const struct command *command, const char *word)
{
    size_t length = strlen(word);
    return command->name && !strncmp(command->name, word, length) && command->name[length] == ' ';
}

static void print_group(FILE *out, const char *group)
{
    for_each_command(command)
    {
        if (is_in_group(command, group))
            fprintf(out, "  pinna %s %s\n      %s\n", command->name, command->synopsis,
                    command->summary);
    }
}

static void print_help(FILE *out)
{
    fputs("Usage: pinna [--url URL] [--token-file FILE] [--json] COMMAND [ARGUMENT...]\n\n"
          "Controls Pinna, the spatial-audio server.\n",
          out);
    for_each_command(command)
    {
        if (command->name)
            fprintf(out, "  %-15s%s\n", command->name, command->summary);
        else
            fprintf(out, "\n%s:\n", command->summary);
    }
    fputs("\n'pinna COMMAND --help' says more. The daemon is at --url or PINNA_URL, by "
          "default\n" CLI_DEFAULT_URL
          ". The exit status is 0, 1 for a failure, or 2 for wrong usage.\n"
          "As a file's name, - is standard input or output.\n",
          out);
}

/* Removes the first word that is neither a common option nor its value, and returns it. */
static const char *take_word(struct cli *cli)
{
    for (int i = 0; i < cli->argc; i++) {
        const char *word = cli->argv[i];
        if (!strcmp(word, "--url") || !strcmp(word, "--token-file")) {
            i++;
        } else if (word[0] != '-') {
            memmove(&cli->argv[i], &cli->argv[i + 1],
                    (size_t)(--cli->argc - i) * sizeof *cli->argv);
            return word;
        }
    }
    return NULL;
}

static bool has_option(const struct cli *cli, const char *option)
{
    for (int i = 0; i < cli->argc; i++)
        if (!strcmp(cli->argv[i], option))
            return true;
    return false;
}

static int run(struct cli *cli)
{
    const char *first = take_word(cli);
    bool help = has_option(cli, "--help") || has_option(cli, "-h");
    if (!first && has_option(cli, "--version"))
        return printf("pinna %s\n", pinna_version()) < 0;
    if (!first || !strcmp(first, "help")) {
        print_help(first || help ? stdout : stderr);
        return first || help ? EXIT_SUCCESS : EXIT_USAGE;
    }

    bool is_group = false;
    for_each_command(command)
    {
        is_group |= is_in_group(command, first);
    }
    const char *second = is_group ? take_word(cli) : NULL;
    char name[128];
    snprintf(name, sizeof name, "%s%s%s", first, second ? " " : "", second ? second : "");
    for_each_command(command)
    {
        if (command->name && !strcmp(command->name, name)) {
            cli->command = command->name;
            cli->synopsis = command->synopsis;
            cli->summary = command->summary;
            return command->run(cli);
        }
    }

    if (!is_group)
        return cli_wrong_usage(cli, "unknown command '%s'", name);
    if (second)
        cli_fail("unknown command '%s'", name);
    bool asked = help && !second;
    fputs("Usage:\n", asked ? stdout : stderr);
    print_group(asked ? stdout : stderr, first);
    return asked ? EXIT_SUCCESS : EXIT_USAGE;
}

static const char *variable(const char *name, const char *fallback)
{
    const char *value = getenv(name);
    return value && value[0] ? value : fallback;
}

int main(int argc, char **argv)
{
    struct cli cli = {.argc = argc - 1,
                      .argv = argv + 1,
                      .url = variable("PINNA_URL", CLI_DEFAULT_URL),
                      .token_file = variable("PINNA_TOKEN_FILE", NULL)};
    int status = run(&cli);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == EXIT_SUCCESS)
        return cli_fail("cannot write the output");
    return status;
}

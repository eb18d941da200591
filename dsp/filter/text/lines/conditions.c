#include "dsp/filter/text/lines/conditions.h"

#include <errno.h>

/* Each of these gives 1 for true, 0 for false, or -1 for what it cannot read. */
static int any_of(struct scanner *scanner, int rate, int depth);

static bool take_value(struct scanner *scanner, int rate, double *value)
{
    if (scanner_word(scanner, "samplerate"))
        *value = rate;
    else if (scanner_word(scanner, "inputchannelcount|outputchannelcount"))
        *value = 2;
    else
        return scanner_number(scanner, value);
    return true;
}

static int comparison(struct scanner *scanner, int rate, int depth)
{
    if (scanner_symbol(scanner, '(')) {
        int truth = depth < CONDITIONS_MAX_NESTING ? any_of(scanner, rate, depth + 1) : -1;
        return scanner_symbol(scanner, ')') ? truth : -1;
    }
    double left, right;
    if (!take_value(scanner, rate, &left))
        return -1;
    bool differs = scanner_symbol(scanner, '!');
    bool less = !differs && scanner_symbol(scanner, '<');
    bool more = !differs && !less && scanner_symbol(scanner, '>');
    bool equal = scanner_symbol(scanner, '=');
    if ((!less && !more && !(equal && (differs || scanner_symbol(scanner, '=')))) ||
        !take_value(scanner, rate, &right))
        return -1;
    return differs ? left != right : left < right ? less : left > right ? more : equal;
}

static bool take_operator(struct scanner *scanner, const char *word, char symbol)
{
    if (!scanner_symbol(scanner, symbol))
        return scanner_word(scanner, word);
    scanner_symbol(scanner, symbol);
    return true;
}

static int all_of(struct scanner *scanner, int rate, int depth)
{
    int truth = comparison(scanner, rate, depth);
    while (truth >= 0 && take_operator(scanner, "and", '&')) {
        int next = comparison(scanner, rate, depth);
        truth = next < 0 ? next : truth && next;
    }
    return truth;
}

static int any_of(struct scanner *scanner, int rate, int depth)
{
    int truth = all_of(scanner, rate, depth);
    while (truth >= 0 && take_operator(scanner, "or", '|')) {
        int next = all_of(scanner, rate, depth);
        truth = next < 0 ? next : truth || next;
    }
    return truth;
}

int conditions_take(struct conditions *conditions, enum condition_line line,
                    struct pinna_preset *preset, struct scanner *scanner, struct pinna_error *error)
{
    if (line == CONDITION_IF) {
        if (conditions->depth == CONDITIONS_MAX_NESTING)
            return pinna_fail(error, -E2BIG, "If nests deeper than the limit of %d",
                              CONDITIONS_MAX_NESTING);
        bool is_reached = conditions_hold(conditions);
        conditions->branches[conditions->depth++] = is_reached ? BRANCH_SOUGHT : BRANCH_PASSED;
    } else if (conditions->depth == 0) {
        return pinna_fail(error, -EINVAL, "no If comes before this line");
    }

    int top = conditions->depth - 1;
    if (line == CONDITION_END) {
        if (conditions->branches[top] == BRANCH_SOUGHT)
            pinna_preset_note(preset,
                              "the If that ends here has nothing for two channels at %d Hz, so its "
                              "lines are not played",
                              preset->rate);
        conditions->depth--;
        return 0;
    }
    if (conditions->branches[top] != BRANCH_SOUGHT) {
        conditions->branches[top] = BRANCH_PASSED;
        return 0;
    }
    int truth = line == CONDITION_ELSE ? 1 : any_of(scanner, preset->rate, 0);
    if (truth < 0 || !scanner_at_end(scanner))
        return pinna_fail(error, -ENOTSUP,
                          "conditions may only compare sampleRate, inputChannelCount and "
                          "outputChannelCount with numbers");
    conditions->branches[top] = truth ? BRANCH_PLAYING : BRANCH_SOUGHT;
    return 0;
}

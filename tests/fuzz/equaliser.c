/* An equaliser's text in any format and encoding. One that is taken must play, within the limit of
 * boost. */
#include <math.h>
#include <stdlib.h>

#include "protocol/equaliser/equaliser.h"
#include "tests/fuzz/fuzz.h"

#define FRAMES 256

static void check_impulse_response(struct pinna_filter *filter)
{
    struct pinna_error error;
    struct pinna_filter_state *state;
    fuzz_require(pinna_filter_state_new(&state, filter, 2, &error) == 0, error.message);
    float left[FRAMES] = {1}, right[FRAMES] = {1};
    pinna_filter_process(state, (float *[]){left, right}, FRAMES);
    double most = pow(10, (PINNA_FILTER_MAX_BOOST_DB + 1) / 20.0);
    for (int i = 0; i < FRAMES; i++)
        fuzz_require(fabsf(left[i]) <= most && fabsf(right[i]) <= most, "the response is too loud");
    pinna_filter_state_free(state);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    char *text;
    struct pinna_error error;
    if (pinna_text_decode(&text, bytes, size, &error) < 0)
        return 0;
    /* At the lower rate, many bands lie beyond Nyquist. */
    struct pinna_filter *filter;
    if (equaliser_parse(&filter, text, size % 2 ? 8000 : 48000, &error) == 0) {
        check_impulse_response(filter);
        pinna_filter_unref(filter);
    }
    free(text);
    return 0;
}

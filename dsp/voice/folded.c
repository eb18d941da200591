/* A voice whose delays are part of its filters. Each filter is made once, and then kept. */
#include "dsp/voice/pass.h"

static inline void write_recipe(struct recipe *recipe, const struct pass *pass,
                                const struct voice *voice, enum edge edge, int ear)
{
    const struct term_list *list = ear_filters_terms(&voice->filters, edge, ear);
    *recipe = (struct recipe){.terms = list->terms, .count = list->count};
    delay_fold(recipe, &pass->delay_spectra,
               edge == EDGE_START ? voice->start_ticks[ear] : voice->delays[ear].ticks);
}

static struct spectrum *filters_at(struct voice *voice, enum edge edge)
{
    return voice->folded[voice->slots[edge]];
}

static void make_filters(const struct pass *pass, struct voice *voice, enum edge edge)
{
    if (voice->made_bins[edge] >= pass->blocks.bins)
        return;
    for (int ear = 0; ear < 2; ear++) {
        struct recipe recipe;
        write_recipe(&recipe, pass, voice, edge, ear);
        pass->kernels->make_filter(&filters_at(voice, edge)[ear], &recipe, pass->blocks.bins);
    }
    voice->made_bins[edge] = pass->blocks.bins;
}

static void add_edge(struct pass *pass, struct voice *voice, enum edge edge)
{
    make_filters(pass, voice, edge);
    for (int ear = 0; ear < 2; ear++) {
        struct ear_sums *sums = &pass->sums[ear];
        pass->kernels->add_filtered(voice->still ? sums->still : sums->moving[edge], &pass->blocks,
                                    &filters_at(voice, edge)[ear]);
    }
}

/* As add_edge() for both edges, in one sweep of the memory. */
static void add_changing(struct pass *pass, struct voice *voice)
{
    make_filters(pass, voice, EDGE_START);
    /* If no later pass needs the old filters, the new ones take their place in the cache. */
    voice->slots[EDGE_END] = voice->slots[EDGE_START] ^ !pass->is_whole_span;
    for (int ear = 0; ear < 2; ear++) {
        struct recipe recipe;
        write_recipe(&recipe, pass, voice, EDGE_END, ear);
        pass->kernels->add_changing(pass->sums[ear].moving, &pass->blocks,
                                    &filters_at(voice, EDGE_START)[ear],
                                    &filters_at(voice, EDGE_END)[ear], &recipe);
    }
    voice->made_bins[EDGE_END] = pass->blocks.bins;
}

void pass_add_folded(struct pass *pass, struct voice *voice)
{
    pass_transform(pass, pass_input(pass), pass->block_frames == SHORT_FRAMES ? SHORT_BINS : BINS);
    if (voice->still || voice->method == DELAY_HANDING_OVER) {
        add_edge(pass, voice, EDGE_END);
    } else if (voice->made_bins[EDGE_END] < pass->blocks.bins) {
        add_changing(pass, voice);
    } else {
        add_edge(pass, voice, EDGE_START);
        add_edge(pass, voice, EDGE_END);
    }
}

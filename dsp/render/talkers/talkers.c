#include "dsp/render/talkers/talkers.h"

#define MAX_BOOST_DB 24
#define MAX_CUT_DB 24
/* A boost learnt on quiet speech gives way at once to keep a shout within this of the target. */
#define SHOUT_DB 12

/* Time constants. */
#define LEVEL_SECONDS 0.02F
#define PAUSE_SECONDS 0.1F
#define FOCUS_SECONDS 0.05F
#define UNDUCK_SECONDS 0.3F
#define ARRIVED_DB 0.005F

/* The head points at the talker nearest its nose, within the first angle. Another has to be nearer
 * by the second to take over. */
#define FACING_DEGREES 45
#define FACING_MARGIN_DEGREES 4

struct survey {
    bool has_talker, has_speech, has_focus;
    const struct source *faced;
};

static bool is_talker(const struct source *source)
{
    return source->now.settings.talker && source->now.chain;
}

static bool is_speaking(const struct source *source)
{
    return is_talker(source) && source->speech.is_speaking && source->now.gain > 0;
}

static double degrees_from_nose(const struct source *source, const struct head *head)
{
    struct pinna_vec place = source_spun(source->now.settings.position, source->spun_degrees);
    if (source->now.settings.anchor == PINNA_ANCHOR_WORLD)
        place = pinna_quat_rotate(pinna_quat_inverse(head->orientation),
                                  pinna_vec_subtract(place, head->position));
    return pinna_degrees(atan2(hypot(place.y, place.z), place.x));
}

static struct survey take_survey(const struct talkers *talkers, struct source *const *sources,
                                 int count, const struct head *head)
{
    struct survey survey = {0};
    double nearest = FACING_DEGREES;
    for (int i = 0; i < count; i++) {
        const struct source *source = sources[i];
        if (!is_talker(source))
            continue;
        survey.has_talker = true;
        survey.has_speech |= is_speaking(source);
        survey.has_focus |= source->now.settings.focused;
        if (!talkers->settings.follow_head)
            continue;
        double degrees = degrees_from_nose(source, head) -
                         (source == talkers->faced ? FACING_MARGIN_DEGREES : 0);
        if (degrees < nearest) {
            nearest = degrees;
            survey.faced = source;
        }
    }
    return survey;
}

static double focus_target_db(const struct pinna_talkers *settings, const struct survey *survey,
                              const struct source *source)
{
    if (!is_talker(source))
        return survey->has_speech ? settings->duck_db : 0;
    bool is_lowered = survey->has_focus ? !source->now.settings.focused
                                        : survey->faced && survey->faced != source;
    return is_lowered ? settings->focus_db : 0;
}

static double levelling_target_db(const struct pinna_talkers *settings, const struct source *source)
{
    const struct speech *speech = &source->speech;
    if (!settings->levelling || !source->now.settings.talker || speech->block_count == 0)
        return 0;
    double gain_db = fmin(settings->target_lufs - speech->lufs,
                          settings->target_lufs + SHOUT_DB - speech->level_db);
    /* A pause is never boosted, as all it holds is noise. */
    return clamp(gain_db, -MAX_CUT_DB, speech->is_speaking ? MAX_BOOST_DB : 0);
}

static float approach(float value, double target, float time_constant, const struct span *span)
{
    float left = (value - (float)target) * time_constant / (time_constant + span->seconds);
    return (float)target + (fabsf(left) > ARRIVED_DB ? left : 0);
}

static void set_gain(const struct pinna_talkers *settings, const struct survey *survey,
                     struct source *source, const struct span *span, bool at_once)
{
    double focus_db = focus_target_db(settings, survey, source);
    double levelling_db = levelling_target_db(settings, source);
    if (focus_db == source->focus_db && levelling_db == source->levelling_db)
        return;
    bool unducks = !is_talker(source) && focus_db > source->focus_db;
    float focus_seconds = unducks ? UNDUCK_SECONDS : FOCUS_SECONDS;
    float level_seconds = source->speech.is_speaking ? LEVEL_SECONDS : PAUSE_SECONDS;
    source->focus_db = approach(source->focus_db, focus_db, at_once ? 0 : focus_seconds, span);
    source->levelling_db =
        approach(source->levelling_db, levelling_db, at_once ? 0 : level_seconds, span);
    source->needs_targets |= at_once;
    source->talk_gain = (float)gain_from_db(source->focus_db + source->levelling_db);
}

void talkers_advance(struct talkers *talkers, struct source *const *sources, int count,
                     const struct mix *mix, bool at_once)
{
    if (!talkers->is_needed)
        return;
    struct survey survey = take_survey(talkers, sources, count, &mix->head);
    talkers->faced = survey.faced;
    talkers->is_needed = survey.has_talker;
    for (int i = 0; i < count; i++) {
        struct source *source = sources[i];
        /* One that was removed keeps its gain while it fades. */
        if (source->now.chain)
            set_gain(&talkers->settings, &survey, source, &mix->span, at_once || source->is_quiet);
        talkers->is_needed |= source->talk_gain != 1;
        atomic_store_explicit(&source->shown_speaking, is_speaking(source), memory_order_relaxed);
    }
}

/* The causes of silence that lie in the scene. */
#include <spa/utils/string.h>

#include "daemon/api/routes.h"
#include "daemon/base/advice.h"
#include "daemon/player.h"
#include "protocol/memory.h"
#include "protocol/scene/json.h"

/* The lowest that the console's sliders go. */
#define INAUDIBLE_DB (-60)

static bool is_silenced(const cJSON *part)
{
    return json_switch(part, "mute") || json_number(part, "gain_db") <= INAUDIBLE_DB;
}

static void explain(cJSON *status, const cJSON *part, const char *what, const char *path)
{
    if (json_switch(part, "mute"))
        advice_add(status, "muted", must_format("%s is muted in the scene", what),
                   must_format("Unmute it, as with 'pinna set %s.mute false'.", path));
    else
        advice_add(status, "zero_volume",
                   must_format("%s is turned down to %g dB in the scene", what,
                               json_number(part, "gain_db")),
                   must_format("Turn it up, as with 'pinna set %s.gain_db -20'.", path));
}

static bool is_played_into(const cJSON *streams, const char *id)
{
    const cJSON *stream;
    cJSON_ArrayForEach(stream, streams)
        if (spa_streq(json_text(stream, "source"), id))
            return true;
    return false;
}

void api_explain_muted(const struct api *api, cJSON *status)
{
    const cJSON *scene = session_scene(api->session), *source;
    if (is_silenced(json_get(scene, "output")))
        explain(status, json_get(scene, "output"), "Pinna's whole output", "output");
    if (json_switch(json_get(scene, "output"), "bypass"))
        advice_add(status, "bypass", must_strdup("bypass is on, so the sound is plain stereo"),
                   must_strdup("Run 'pinna bypass off'."));

    /* A muted source that nothing plays into explains nothing. */
    cJSON *streams = NULL;
    cJSON_ArrayForEach(source, json_get(scene, "sources")) {
        if (!is_silenced(source))
            continue;
        if (!streams)
            streams = graph_list_streams(player_graph(session_player(api->session)));
        if (!is_played_into(streams, source->string))
            continue;
        char what[64], path[64];
        snprintf(what, sizeof what, "the source %s", source->string);
        snprintf(path, sizeof path, "sources.%s", source->string);
        explain(status, source, what, path);
    }
    cJSON_Delete(streams);
}

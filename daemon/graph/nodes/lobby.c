#include "daemon/graph/nodes/lobby.h"

#include "daemon/graph/names.h"

void lobby_update(struct lobby *lobby, struct pw_core *core, bool wanted, struct agenda *agenda)
{
    static const struct pw_stream_events events = {PW_VERSION_STREAM_EVENTS};
    static const struct spa_dict_item properties[] = {
        {PW_KEY_NODE_NAME, LOBBY_NAME},
        /* The session manager links to this class, and mixers do not list it. */
        {PW_KEY_MEDIA_CLASS, "Audio/Sink/Internal"},
        {PW_KEY_NODE_VIRTUAL, "true"},
        {PW_KEY_PRIORITY_SESSION, "0"},
        /* Outside our group, so that a stream that waits here wakes nothing. */
        {PW_KEY_NODE_LINK_GROUP, LOBBY_NAME},
        {"session.suspend-timeout-seconds", "0"},
    };
    if (!wanted)
        lobby_close(lobby);
    else if (stream_has_failed(&lobby->stream))
        stream_close(&lobby->stream);
    if (wanted && stream_may_open(&lobby->stream, 0, agenda))
        stream_open(&lobby->stream, core, pw_properties_new_dict(&SPA_DICT_INIT_ARRAY(properties)),
                    PW_DIRECTION_INPUT, (struct stream_format){.layout = PINNA_LAYOUT_MONO}, 0,
                    &events, NULL);
}

void lobby_close(struct lobby *lobby)
{
    stream_close(&lobby->stream);
    lobby->stream.retry_seconds = 0;
}

bool lobby_is_open(const struct lobby *lobby)
{
    return stream_node_id(&lobby->stream) != SPA_ID_INVALID;
}

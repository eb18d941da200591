pinnad(1)

# NAME

pinnad - spatial audio server for PipeWire

# SYNOPSIS

*pinnad* [_OPTION_...]

*systemctl --user enable --now pinna*

# DESCRIPTION

*pinnad* offers one PipeWire sink, *pinna.*_ID_, for each source of a scene. It renders each source
binaurally from its place, and mixes all to the headphones. Positions and head poses come over OSC
and HTTP. It waits for PipeWire, and comes back with it.

# OPTIONS

Each option has a variable, which it overrides. *off* as an address disables that listener.

*--http* _ADDR_:_PORT_, *PINNA_HTTP*
	The HTTP API and the web console. By default 127.0.0.1:4080.

*--osc* _ADDR_:_PORT_, *PINNA_OSC*
	OSC. By default 127.0.0.1:4001.

*--opentrack* _ADDR_:_PORT_, *PINNA_OPENTRACK*
	opentrack's UDP packets. By default 127.0.0.1:4242. If the port is taken, that is only a warning.

*--state* _FILE_, *PINNA_STATE*
	The scene file, read at the start and kept current.

*--token-file* _FILE_, *PINNA_TOKEN_FILE*
	A secret that HTTP clients must send. Required for HTTP beyond loopback.

*--allow* _CIDR_,..., *PINNA_ALLOW*
	Who, besides this machine, may send OSC and opentrack packets.

*--help*, *--version*

# ENVIRONMENT

*PINNA_DEFAULT_SOFA*
	The file that *default* stands for as an HRTF.

*PINNA_SIMD*
	Forces an instruction set: *c*, *sse2*, *avx2*, *avx512* or *neon*.

# FILES

_$XDG_CONFIG_HOME/pinna/pinnad.env_
	The variables, as the systemd unit reads them.

_$XDG_STATE_HOME/pinna/scene.json_
	The default state file. Beside it, _scene.json.devices_ has the devices that were chosen, the
	sinks' own volumes, and what *pinna setup* changed.

_$XDG_DATA_HOME/pinna/_
	Named scenes, HRTFs, equalisers and rooms.

# EXIT STATUS

0 after SIGTERM or SIGINT, 1 if it cannot start, 2 for wrong usage.

# SEE ALSO

*pinna*(1), and the manual in _share/doc/pinna_.

pinna(1)

# NAME

pinna - control the Pinna spatial audio server, and render binaural audio

# SYNOPSIS

*pinna* [*--url* _URL_] [*--token-file* _FILE_] [*--json*] _COMMAND_ [_ARGUMENT_...]

# DESCRIPTION

Azimuth is in degrees, positive to the left; elevation is positive upward; distance is in metres.
*pinna* _COMMAND_ *--help* lists a command's options.

As a file's name, *-* is standard input or output. Each can stand for one file of a command. When
standard output takes a file, the command's report goes to standard error. File names inside what is read
from standard input start from the working folder.

# COMMANDS

## Keeping Pinna

*setup* [*--undo*]
	Enable the service, make *pinna.music* the default sink, and send calls to the source *call*.
	*--undo* gives back what that changed.

## Looking

*status*
	Show the daemon's state, its senders and any problems.

*list*, *devices*
	List the sources and what plays where; list the outputs.

*top*
	See and move the scene in the terminal.

*doctor*
	Check the set-up, and say how to mend it.

## Changing the scene

*add* _ID_ [*--layout* _L_] [*--azimuth* _A_] [*--elevation* _E_] [*--distance* _D_]
	Add a source, with its sink *pinna.*_ID_.

*move* _ID_ [*--azimuth* _A_] [*--elevation* _E_] [*--distance* _D_]
	Move a source.

*remove* _ID_
	Remove a source.

*swap* _ID_ _ID_
	Let two talkers change seats.

*get* [_PATH_], *set* _PATH_ _VALUE_
	Print or change a part of the scene, such as *sources.alice.azimuth*.

*bypass* [*on*|*off*|*toggle*]
	Cross-fade to plain stereo at the same loudness, or back, to compare. The default is *toggle*.

*recenter*, *calibrate*
	Make the present heading the front; work out how a head tracker is worn.

## Playing

*play* _ID_ _FILE_
	Play an audio file into a source.

*send* _STREAM_ _SOURCE_
	Move an application's stream to a source.

## Whole scenes

*scene save* _FILE_, *scene load* _FILE_
	Write the scene to a file, or replace it with a file's.

*scene list*, *scene keep* _NAME_, *scene switch* _NAME_, *scene forget* _NAME_
	Named scenes. What a switch replaces is kept as _previous_.

## From the network

*eq fetch* _NAME_... [*--pick* _N_]
	Search AutoEq for your headphones, keep the preset in the data folder, and
	tie it to the device in use.

*hrtf fetch*
	Fetch the ears of seven people into the data folder.

## Without the daemon

*render* *--scene* _FILE_ [*--events* _FILE_] *-o* _OUT.wav_ _ID_=_INPUT_...
	Render audio files through a scene.

*hrtf info* _FILE_
	Say what a SOFA file holds, and what is corrected.

*eq design*, *eq apply*, *eq measure*
	Design an inverse filter; filter an audio file; measure an impulse response.

*keys* [_PREFIX_]
	List the scene's keys.

*bench*
	Time the renderer.

# ENVIRONMENT

*PINNA_URL*
	The daemon's address. By default http://127.0.0.1:4080.

*PINNA_TOKEN_FILE*
	The file with the daemon's token, if it has one.

*PINNA_AUTOEQ_URL*, *PINNA_HRTF_URL*
	The folders that *eq fetch* and *hrtf fetch* read from.

# EXIT STATUS

0 for success, 1 for a failure, 2 for wrong usage.

# SEE ALSO

*pinnad*(1), and the manual in _share/doc/pinna_.

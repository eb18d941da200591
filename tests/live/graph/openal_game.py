"""Plays a 1 kHz tone through OpenAL Soft on the default sink, as a game would."""

import array
import ctypes
import math
import signal

AL_FORMAT_MONO16, AL_LOOPING, AL_BUFFER = 0x1101, 0x1007, 0x1009
RATE = 48000

openal = ctypes.CDLL("libopenal.so.1")
openal.alcOpenDevice.restype = openal.alcCreateContext.restype = ctypes.c_void_p
device = ctypes.c_void_p(openal.alcOpenDevice(None))
assert device and openal.alcMakeContextCurrent(
    ctypes.c_void_p(openal.alcCreateContext(device, None))
)

tone = array.array("h", (round(4000 * math.sin(2 * math.pi * n / 48)) for n in range(RATE)))
buffer, source = ctypes.c_uint(), ctypes.c_uint()
openal.alGenBuffers(1, ctypes.byref(buffer))
openal.alBufferData(buffer, AL_FORMAT_MONO16, tone.tobytes(), 2 * len(tone), RATE)
openal.alGenSources(1, ctypes.byref(source))
openal.alSourcei(source, AL_BUFFER, buffer)
openal.alSourcei(source, AL_LOOPING, 1)
openal.alSourcePlay(source)
signal.pause()

/* Makes the audio thread sleep in time, whatever it has to do.
 *
 * The kernel kills a process whose real-time thread runs for RLIMIT_RTTIME without sleeping, and
 * under RTKit that is 200 ms. A thread that is behind with its cycles always has the next one
 * waiting. So a timer on its processor time interrupts it, and has it nap if it has not slept
 * since the last time. That also leaves some of a single processor to the control loop.
 */
#pragma once

#include <stdbool.h>
#include <time.h>

/* For the calling thread. */
bool nap_start(timer_t *timer);
void nap_stop(timer_t timer);

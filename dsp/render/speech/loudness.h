/* Loudness after ITU-R BS.1770, measured by libebur128. Only the constructor allocates. */
#pragma once

/* Returns NULL when memory runs out. */
struct loudness *loudness_new(int rate);
void loudness_free(struct loudness *loudness);

void loudness_add(struct loudness *loudness, const float *samples, int frames);

/* The loudness of the latest samples, up to 400 ms of them. */
double loudness_lufs(struct loudness *loudness, int milliseconds);

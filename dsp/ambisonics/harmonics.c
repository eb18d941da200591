#include "dsp/ambisonics/harmonics.h"

/* As in AmbiX (Nachbar, Zotter, Deleflie and Sontacchi, 2011). */
void harmonics_at(float values[MAX_HARMONICS], struct pinna_vec direction)
{
    float x = (float)direction.x, y = (float)direction.y, z = (float)direction.z;
    values[0] = 1;

    values[1] = y;
    values[2] = z;
    values[3] = x;

    values[4] = sqrtf(3) * x * y;
    values[5] = sqrtf(3) * y * z;
    values[6] = (3 * z * z - 1) / 2;
    values[7] = sqrtf(3) * x * z;
    values[8] = sqrtf(3) / 2 * (x * x - y * y);

    values[9] = sqrtf(5.0F / 8) * y * (3 * x * x - y * y);
    values[10] = sqrtf(15) * x * y * z;
    values[11] = sqrtf(3.0F / 8) * y * (5 * z * z - 1);
    values[12] = z * (5 * z * z - 3) / 2;
    values[13] = sqrtf(3.0F / 8) * x * (5 * z * z - 1);
    values[14] = sqrtf(15) / 2 * z * (x * x - y * y);
    values[15] = sqrtf(5.0F / 8) * x * (x * x - 3 * y * y);
}

void harmonics_analysis_at(float values[MAX_HARMONICS], struct pinna_vec direction, double weight)
{
    harmonics_at(values, direction);
    for (int channel = 0; channel < MAX_HARMONICS; channel++)
        values[channel] *= (float)(weight * (2 * harmonic_order(channel) + 1));
}

/* Head-related transfer functions, from a SOFA file or from the structural model. */
#pragma once

#include <pinna/file.h>
#include <pinna/geometry.h>

PINNA_BEGIN_DECLS

enum pinna_interpolation {
    PINNA_INTERPOLATION_NEAREST,
    PINNA_INTERPOLATION_BILINEAR,
    PINNA_INTERPOLATION_TRIANGULAR,
    PINNA_INTERPOLATION_WAVELET,
};

enum pinna_model_pinna {
    PINNA_MODEL_PINNA_NONE,
    PINNA_MODEL_PINNA_ECHOES,
    PINNA_MODEL_PINNA_RESONATORS,
};

/* The stages of the structural model (Brown and Duda, 1998). */
struct pinna_model {
    bool time_difference;
    bool head_shadow;
    bool shoulder;
    enum pinna_model_pinna pinna;
    double alpha_min; /* the head shadow's lowest gain at high frequencies */
    double theta_min; /* degrees from the ear at which it is reached */
};

struct pinna_hrtf_settings {
    const char *file; /* a SOFA file, "default" or "model" */
    enum pinna_interpolation interpolation;
    bool equalize;      /* diffuse-field equalised with flat bass, or the file's own spectra */
    double head_radius; /* metres, or 0 to keep the file's time differences */
    struct pinna_model model;
};

PINNA_SIZED struct pinna_hrtf_settings pinna_hrtf_defaults(void);

struct pinna_hrtf;

/* Builds an HRTF for one sample rate, using all cores. A SOFA file is read by a child process. */
PINNA_SIZED int pinna_hrtf_load(struct pinna_hrtf **hrtf,
                                const struct pinna_hrtf_settings *settings, int rate,
                                struct pinna_error *error);
/* Both accept NULL. */
struct pinna_hrtf *pinna_hrtf_ref(struct pinna_hrtf *hrtf);
void pinna_hrtf_unref(struct pinna_hrtf *hrtf);

/* What was loaded, and what had to be corrected. It lives as long as the HRTF. */
struct pinna_hrtf_info {
    const char *file; /* the path that was read, or "model" */
    int directions;   /* in the file */
    int taps;         /* of each filter as rendered */
    int note_count;
    const char *const *notes; /* one sentence each */
    bool is_fallback;         /* "default" was asked for, and the model stands in for it */
    int entries;              /* directions in the table, the filled ones included */
    double head_radius;       /* metres, as set or as the time differences imply */
    double gain_db;           /* that brought the set to the common level */

    /* As the file has them; 0 or empty for the model. */
    const char *convention, *title, *database, *listener, *organization, *license;
    const char *library; /* that read it */
    double rate;
    int frames;                                 /* of each response */
    double distance;                            /* metres, of the measurements in use */
    double lowest_elevation, highest_elevation; /* degrees */
};

const struct pinna_hrtf_info *pinna_hrtf_info(const struct pinna_hrtf *hrtf);

/* The filters for a direction: `taps` samples for each ear, and each ear's delay apart. */
void pinna_hrtf_response(const struct pinna_hrtf *hrtf, struct pinna_vec direction, float *left,
                         float *right, double delay_frames[2]);

/* Reads a SOFA file of headphones (SimpleHeadphoneIR) as one minimum-phase response for each ear,
 * with the mean magnitude of its measurements. Returns -EMEDIUMTYPE if it is not SOFA at all. */
int pinna_headphones_read(struct pinna_audio *response, const char *path,
                          struct pinna_error *error);

/* ---- What the PINNA_SIZED functions call ---- */

void pinna_hrtf_defaults_sized(struct pinna_hrtf_settings *settings, size_t size);
PINNA_SIZED struct pinna_hrtf_settings pinna_hrtf_defaults(void)
{
    struct pinna_hrtf_settings settings;
    pinna_hrtf_defaults_sized(&settings, sizeof settings);
    return settings;
}

int pinna_hrtf_load_sized(struct pinna_hrtf **hrtf, const struct pinna_hrtf_settings *settings,
                          size_t size, int rate, struct pinna_error *error);
PINNA_SIZED int pinna_hrtf_load(struct pinna_hrtf **hrtf,
                                const struct pinna_hrtf_settings *settings, int rate,
                                struct pinna_error *error)
{
    return pinna_hrtf_load_sized(hrtf, settings, sizeof *settings, rate, error);
}

PINNA_END_DECLS

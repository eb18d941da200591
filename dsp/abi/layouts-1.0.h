/* The growing structs as release 1.0 laid them out. This file never changes. */
#pragma once

#include <pinna/file.h>
#include <pinna/geometry.h>
#include <pinna/layout.h>

struct pinna_brir;
struct pinna_filter;
struct pinna_hrtf;
struct pinna_renderer;
struct pinna_room;

enum pinna_anchor { PINNA_ANCHOR_WORLD, PINNA_ANCHOR_HEAD };

enum pinna_signal { PINNA_SIGNAL_NONE, PINNA_SIGNAL_NOISE, PINNA_SIGNAL_TONE };

struct pinna_source {
    enum pinna_layout layout;
    struct pinna_vec position;
    enum pinna_anchor anchor;
    double spin;
    double gain_db;
    bool mute;
    enum pinna_signal signal;
    double stereo_angle;
    double reference_distance;
    double near_distance;
    double rolloff;
    bool air_absorption;
    bool doppler;
    double directivity;
    struct pinna_vec facing;
    double width;
    double occlusion;
    double send_db;
    bool talker;
    bool focused;
    struct pinna_filter *filter;
    struct pinna_brir *brir;
};

struct pinna_listener {
    struct pinna_vec position;
    struct pinna_quat orientation;
    double predict_ms;
};

struct pinna_talkers {
    bool levelling;
    double target_lufs;
    bool follow_head;
    double focus_db;
    double duck_db;
};

struct pinna_output {
    double gain_db;
    struct pinna_filter *filter;
};

struct pinna_meter {
    double level_db;
    bool speaking;
    struct pinna_vec position;
};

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

struct pinna_model {
    bool time_difference;
    bool head_shadow;
    bool shoulder;
    enum pinna_model_pinna pinna;
    double alpha_min;
    double theta_min;
};

struct pinna_hrtf_settings {
    const char *file;
    enum pinna_interpolation interpolation;
    bool equalize;
    double head_radius;
    struct pinna_model model;
};

enum pinna_room_preset {
    PINNA_ROOM_NONE,
    PINNA_ROOM_ECHO,
    PINNA_ROOM_STUDIO,
    PINNA_ROOM_LIVING,
    PINNA_ROOM_HALL,
};

struct pinna_room_settings {
    enum pinna_room_preset preset;
    struct pinna_vec size;
    double rt60;
    double level_db;
    const char *file;
};

enum pinna_design_model {
    PINNA_DESIGN_AR,
    PINNA_DESIGN_MA,
    PINNA_DESIGN_ARMA,
    PINNA_DESIGN_ECHO,
};

struct pinna_design_request {
    enum pinna_design_model model;
    const struct pinna_audio *response, *dry, *wet;
    int order;
    double smoothing_octaves;
    double low_hz, high_hz;
    double max_boost_db;
};

enum pinna_design_measure {
    PINNA_DESIGN_WAVEFORM_ERROR,
    PINNA_DESIGN_SPECTRUM_ERROR,
    PINNA_DESIGN_ECHO_LEVEL,
};

struct pinna_design_echo {
    double lag_frames;
    double gain;
    bool repeats;
};

struct pinna_design_channel {
    double before_db, after_db;
    long offset_frames;
    struct pinna_design_echo echo;
    float response_db[400];
    float filter_db[400];
    float result_db[400];
};

struct pinna_design {
    struct pinna_audio filter;
    enum pinna_design_measure measure;
    double level_change_db;
    double peak_gain_db;
    float plot_hz[400];
    struct pinna_design_channel channels[2];
};

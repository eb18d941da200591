/* The symbols that binaries of release 1.0 call, which pass no size. Each gives the size that its
 * struct had then. Today's headers define the same names inline, so they cannot be included. */
#include "dsp/abi/layouts-1.0.h"

void pinna_source_defaults_sized(struct pinna_source *settings, size_t size);
struct pinna_source pinna_source_defaults(void);
struct pinna_source pinna_source_defaults(void)
{
    struct pinna_source settings;
    pinna_source_defaults_sized(&settings, sizeof settings);
    return settings;
}

void pinna_listener_defaults_sized(struct pinna_listener *settings, size_t size);
struct pinna_listener pinna_listener_defaults(void);
struct pinna_listener pinna_listener_defaults(void)
{
    struct pinna_listener settings;
    pinna_listener_defaults_sized(&settings, sizeof settings);
    return settings;
}

void pinna_talkers_defaults_sized(struct pinna_talkers *settings, size_t size);
struct pinna_talkers pinna_talkers_defaults(void);
struct pinna_talkers pinna_talkers_defaults(void)
{
    struct pinna_talkers settings;
    pinna_talkers_defaults_sized(&settings, sizeof settings);
    return settings;
}

void pinna_output_defaults_sized(struct pinna_output *settings, size_t size);
struct pinna_output pinna_output_defaults(void);
struct pinna_output pinna_output_defaults(void)
{
    struct pinna_output settings;
    pinna_output_defaults_sized(&settings, sizeof settings);
    return settings;
}

int pinna_set_source_sized(struct pinna_renderer *renderer, int slot,
                           const struct pinna_source *source, size_t size,
                           struct pinna_error *error);
int pinna_set_source(struct pinna_renderer *renderer, int slot, const struct pinna_source *source,
                     struct pinna_error *error);
int pinna_set_source(struct pinna_renderer *renderer, int slot, const struct pinna_source *source,
                     struct pinna_error *error)
{
    return pinna_set_source_sized(renderer, slot, source, sizeof *source, error);
}

int pinna_set_listener_sized(struct pinna_renderer *renderer, const struct pinna_listener *listener,
                             size_t size, double time_seconds, struct pinna_error *error);
int pinna_set_listener(struct pinna_renderer *renderer, const struct pinna_listener *listener,
                       double time_seconds, struct pinna_error *error);
int pinna_set_listener(struct pinna_renderer *renderer, const struct pinna_listener *listener,
                       double time_seconds, struct pinna_error *error)
{
    return pinna_set_listener_sized(renderer, listener, sizeof *listener, time_seconds, error);
}

int pinna_set_talkers_sized(struct pinna_renderer *renderer, const struct pinna_talkers *talkers,
                            size_t size, struct pinna_error *error);
int pinna_set_talkers(struct pinna_renderer *renderer, const struct pinna_talkers *talkers,
                      struct pinna_error *error);
int pinna_set_talkers(struct pinna_renderer *renderer, const struct pinna_talkers *talkers,
                      struct pinna_error *error)
{
    return pinna_set_talkers_sized(renderer, talkers, sizeof *talkers, error);
}

int pinna_set_output_sized(struct pinna_renderer *renderer, const struct pinna_output *output,
                           size_t size, struct pinna_error *error);
int pinna_set_output(struct pinna_renderer *renderer, const struct pinna_output *output,
                     struct pinna_error *error);
int pinna_set_output(struct pinna_renderer *renderer, const struct pinna_output *output,
                     struct pinna_error *error)
{
    return pinna_set_output_sized(renderer, output, sizeof *output, error);
}

void pinna_source_meter_sized(struct pinna_meter *meter, size_t size,
                              const struct pinna_renderer *renderer, int slot);
struct pinna_meter pinna_source_meter(const struct pinna_renderer *renderer, int slot);
struct pinna_meter pinna_source_meter(const struct pinna_renderer *renderer, int slot)
{
    struct pinna_meter meter;
    pinna_source_meter_sized(&meter, sizeof meter, renderer, slot);
    return meter;
}

void pinna_hrtf_defaults_sized(struct pinna_hrtf_settings *settings, size_t size);
struct pinna_hrtf_settings pinna_hrtf_defaults(void);
struct pinna_hrtf_settings pinna_hrtf_defaults(void)
{
    struct pinna_hrtf_settings settings;
    pinna_hrtf_defaults_sized(&settings, sizeof settings);
    return settings;
}

int pinna_hrtf_load_sized(struct pinna_hrtf **hrtf, const struct pinna_hrtf_settings *settings,
                          size_t size, int rate, struct pinna_error *error);
int pinna_hrtf_load(struct pinna_hrtf **hrtf, const struct pinna_hrtf_settings *settings, int rate,
                    struct pinna_error *error);
int pinna_hrtf_load(struct pinna_hrtf **hrtf, const struct pinna_hrtf_settings *settings, int rate,
                    struct pinna_error *error)
{
    return pinna_hrtf_load_sized(hrtf, settings, sizeof *settings, rate, error);
}

void pinna_room_defaults_sized(struct pinna_room_settings *settings, size_t size,
                               enum pinna_room_preset preset);
struct pinna_room_settings pinna_room_defaults(enum pinna_room_preset preset);
struct pinna_room_settings pinna_room_defaults(enum pinna_room_preset preset)
{
    struct pinna_room_settings settings;
    pinna_room_defaults_sized(&settings, sizeof settings, preset);
    return settings;
}

int pinna_room_load_sized(struct pinna_room **room, const struct pinna_room_settings *settings,
                          size_t size, int rate, struct pinna_error *error);
int pinna_room_load(struct pinna_room **room, const struct pinna_room_settings *settings, int rate,
                    struct pinna_error *error);
int pinna_room_load(struct pinna_room **room, const struct pinna_room_settings *settings, int rate,
                    struct pinna_error *error)
{
    return pinna_room_load_sized(room, settings, sizeof *settings, rate, error);
}

void pinna_design_defaults_sized(struct pinna_design_request *settings, size_t size,
                                 enum pinna_design_model model);
struct pinna_design_request pinna_design_defaults(enum pinna_design_model model);
struct pinna_design_request pinna_design_defaults(enum pinna_design_model model)
{
    struct pinna_design_request settings;
    pinna_design_defaults_sized(&settings, sizeof settings, model);
    return settings;
}

int pinna_design_inverse_sized(struct pinna_design *design, size_t design_size,
                               const struct pinna_design_request *request, size_t request_size,
                               struct pinna_error *error);
int pinna_design_inverse(struct pinna_design *design, const struct pinna_design_request *request,
                         struct pinna_error *error);
int pinna_design_inverse(struct pinna_design *design, const struct pinna_design_request *request,
                         struct pinna_error *error)
{
    return pinna_design_inverse_sized(design, sizeof *design, request, sizeof *request, error);
}

/* From a row's values to the scene. */
#pragma once

#include "protocol/senders/patch/update.h"
#include "protocol/senders/rows/senders.h"

#define ADM_MAX_NAME_CHARACTERS 128
#define ADM_NAME_SIZE (4 * ADM_MAX_NAME_CHARACTERS + 1)

/* Brings values into the ranges that the sender's protocol states. */
void write_clamp(const struct sender *sender, struct values *values);

/* Copies a name from outside, made printable and cut to ADM-OSC's length. */
char *write_name(char name[ADM_NAME_SIZE], const char *text);

/* Each adds one message's values to what the packet has said so far. */
int write_source(struct update *update, const struct sender *sender, const char *id,
                 const struct values *values, struct pinna_error *error);
int write_head(struct tracking_update *head, const struct update *update, struct sender *sender,
               const struct values *values, struct pinna_error *error);

/* The metres that the sender calls 1, for this source. */
double write_length_unit(const struct update *update, const struct sender *sender, const char *id);

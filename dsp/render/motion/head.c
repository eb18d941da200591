#include "dsp/render/motion/head.h"

/* Lag in the head is noticed sooner than in a source, so it turns more quickly, and slow trackers
 * get shorter lines unless prediction is there to make up for them. */
#define TURN_SLOWNESS 0.8F
#define LONGEST_LINE_SECONDS 0.02F

static void take_position(struct head *head, struct pinna_vec position, const struct span *span)
{
    struct lanes place = {{position.x, position.y, position.z}};
    smoother_set_target(&head->place, &place, span, SMOOTHER_LONGEST_LINE_SECONDS);
}

static void take_orientation(struct head *head, const struct head_report *report,
                             const struct span *span, bool at_once)
{
    /* This report may have waited for the audio thread to start, and its prediction be stale. */
    head->prediction_seconds = at_once ? 0 : report->prediction_seconds;
    if (head->prediction_seconds > 0)
        smoother_set_orientation(&head->turn, report->prediction, span,
                                 SMOOTHER_LONGEST_LINE_SECONDS);
    else
        smoother_set_orientation(&head->turn, report->orientation, span, LONGEST_LINE_SECONDS);
}

static void expire_prediction(struct head *head, const struct span *span)
{
    if (head->prediction_seconds <= 0)
        return;
    head->prediction_seconds -= span->seconds;
    if (head->prediction_seconds <= 0)
        smoother_set_orientation(&head->turn, head->report.orientation, span,
                                 SMOOTHER_LONGEST_LINE_SECONDS);
}

static void read_pose(struct head *head)
{
    static const struct pinna_vec units[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    head->position = lanes_vec(smoother_value(&head->place));
    head->orientation = smoother_orientation(&head->turn);
    for (int i = 0; i < 3; i++) {
        struct pinna_vec axis = pinna_quat_rotate(head->orientation, units[i]);
        head->axes[i][0] = (float)axis.x;
        head->axes[i][1] = (float)axis.y;
        head->axes[i][2] = (float)axis.z;
    }
}

void head_advance(struct head *head, const struct head_report *report, const struct span *span,
                  bool at_once)
{
    head->has_moved = !vec_equals(head->report.position, report->position);
    if (head->has_moved)
        take_position(head, report->position, span);
    if (report->turn_number != head->report.turn_number)
        take_orientation(head, report, span, at_once);
    else
        expire_prediction(head, span);
    head->report = *report;

    if (!smoother_is_moving(&head->place) && !smoother_is_moving(&head->turn))
        return;
    if (at_once) {
        smoother_finish(&head->place);
        smoother_finish(&head->turn);
    } else {
        smoother_advance(&head->place, span);
        struct span quicker = smoother_slowed(span, TURN_SLOWNESS);
        smoother_advance(&head->turn, &quicker);
    }
    read_pose(head);
}

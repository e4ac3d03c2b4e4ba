/*
@notes@
 */
#ifndef GAIN_H
#define GAIN_H

#include <stdint.h>
#include <string.h>

#define GAIN_PERIOD @period@
#define GAIN_SIGNALS @signals@
#define GAIN_INPUTS @inputs@
#define GAIN_STATES @states@

typedef struct {
@if rates
    float rate[GAIN_SIGNALS], last[GAIN_SIGNALS];
@end
    float u[GAIN_INPUTS]; /* The last input. */
    float gap[GAIN_INPUTS]; /* What a bumpless start adds to the input. It fades. */
    int started, has_u;
    unsigned long skipped; /* Steps skipped in a row: 0 if the last sample was used. */
} gain_state;

@shared@

/* A null setpoint means the operating point. */
static inline void gain_step(
        gain_state *state, const float y[GAIN_SIGNALS], const float *setpoint /* [GAIN_STATES] */,
        const float u_min[GAIN_INPUTS], const float u_max[GAIN_INPUTS], float u[GAIN_INPUTS])
{
    static const float x_op[GAIN_STATES] = @x_op@;
    static const float u_op[GAIN_INPUTS] = @u_op@;
    static const float K[GAIN_INPUTS][GAIN_STATES] = @K@;
    const float fade = @fade@;
    const float *r = setpoint ? setpoint : x_op;
    const int takes_over = state->has_u && !state->started;
    float v[GAIN_INPUTS];
    gain_state next = *state;

@if rates
    const float pole = @pole@, elapsed = GAIN_PERIOD * (float)(state->skipped + 1);
    float *rate = next.rate;
    for (int j = 0; j < GAIN_SIGNALS; j++) {
        const float slope = state->started ? (y[j] - state->last[j]) / elapsed : 0.0f;
        rate[j] = pole * rate[j] + (1.0f - pole) * slope;
        next.last[j] = y[j];
    }
@end
    const float x[GAIN_STATES] = @x@;
    for (int i = 0; i < GAIN_INPUTS; i++) {
        v[i] = u_op[i];
        for (int j = 0; j < GAIN_STATES; j++) v[i] -= K[i][j] * (x[j] - r[j]);
        next.gap[i] = takes_over ? state->u[i] - v[i] : fade * state->gap[i];
        next.u[i] = gain_limit(v[i] + next.gap[i], u_min[i], u_max[i]);
    }

    if (gain_are_finite(y, GAIN_SIGNALS) && gain_are_finite(r, GAIN_STATES) && gain_are_finite(v, GAIN_INPUTS)) {
        next.started = next.has_u = 1;
        next.skipped = 0;
        *state = next;
    } else {
        state->skipped++;
    }
    for (int i = 0; i < GAIN_INPUTS; i++) {
        u[i] = gain_limit(state->has_u ? state->u[i] : u_op[i], u_min[i], u_max[i]);
    }
}

#endif

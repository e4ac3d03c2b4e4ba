/*
@notes@
 */
#ifndef LQR_H
#define LQR_H

#include <stdint.h>
#include <string.h>

#define LQR_PERIOD @period@
#define LQR_SIGNALS @signals@
#define LQR_INPUTS @inputs@
#define LQR_STATES @states@

typedef struct {
    float c[LQR_STATES], goal[LQR_SIGNALS];
    float u[LQR_INPUTS]; /* The last input. */
    float gap[LQR_INPUTS]; /* What a bumpless start adds to the input. It fades. */
    int started, has_u;
    unsigned long skipped; /* Steps skipped in a row: 0 if the last sample was used. */
} lqr_state;

@shared@

/* A null setpoint means the operating point. */
static inline void lqr_step(
        lqr_state *state, const float y[LQR_SIGNALS], const float *setpoint /* [LQR_SIGNALS] */,
        const float u_min[LQR_INPUTS], const float u_max[LQR_INPUTS], float u[LQR_INPUTS])
{
    static const float y_op[LQR_SIGNALS] = @y_op@;
    static const float u_op[LQR_INPUTS] = @u_op@;
    /* A less the identity: a float would round away the digits that place a slow pole. */
    static const float dA[LQR_STATES][LQR_STATES] = @dA@;
    static const float B[LQR_STATES][LQR_SIGNALS] = @B@;
    static const float C[LQR_INPUTS][LQR_STATES] = @C@;
    static const float D[LQR_INPUTS][LQR_SIGNALS] = @D@;
    static const float N[LQR_INPUTS][LQR_SIGNALS] = @N@;
    static const float S[LQR_STATES][LQR_SIGNALS] = @S@;
    static const float W[LQR_STATES][LQR_INPUTS] = @W@;
    /* For a bumpless start: the state that goes with a steady load on the input. */
    static const float H[LQR_STATES][LQR_INPUTS] = @H@;
    const float fade = @fade@;
    const float *r = setpoint ? setpoint : y_op;
    const int takes_over = state->has_u && !state->started;
    float e[LQR_SIGNALS], c[LQR_STATES], v[LQR_INPUTS];
    lqr_state next = *state;

    memcpy(c, state->c, sizeof c);
    for (int j = 0; j < LQR_SIGNALS; j++) {
        const float moved = r[j] - (state->started ? state->goal[j] : y[j]);
        for (int i = 0; i < LQR_STATES; i++) c[i] -= S[i][j] * moved;
        next.goal[j] = r[j];
        e[j] = y[j] - r[j];
    }
    for (int k = 0; takes_over && k < LQR_INPUTS; k++) {
        float load = state->u[k] - u_op[k];
        for (int j = 0; j < LQR_SIGNALS; j++) load -= N[k][j] * (y[j] - y_op[j]);
        for (int i = 0; i < LQR_STATES; i++) c[i] += H[i][k] * load;
    }
    for (int i = 0; i < LQR_INPUTS; i++) {
        v[i] = 0.0f;
        for (int j = 0; j < LQR_STATES; j++) v[i] += C[i][j] * c[j];
        for (int j = 0; j < LQR_SIGNALS; j++) v[i] += D[i][j] * e[j] + N[i][j] * (r[j] - y_op[j]);
        v[i] += u_op[i];
        next.gap[i] = takes_over ? state->u[i] - v[i] : fade * state->gap[i];
        next.u[i] = lqr_limit(v[i] + next.gap[i], u_min[i], u_max[i]);
    }
    for (int i = 0; i < LQR_STATES; i++) {
        float dc = 0.0f;
        for (int j = 0; j < LQR_STATES; j++) dc += dA[i][j] * c[j];
        for (int j = 0; j < LQR_SIGNALS; j++) dc += B[i][j] * e[j];
        for (int j = 0; j < LQR_INPUTS; j++) dc += W[i][j] * (next.u[j] - v[j]);
        next.c[i] = c[i] + dc;
    }

    if (lqr_are_finite(e, LQR_SIGNALS) && lqr_are_finite(v, LQR_INPUTS) && lqr_are_finite(next.c, LQR_STATES)) {
        next.started = next.has_u = 1;
        next.skipped = 0;
        *state = next;
    } else {
        state->skipped++;
    }
    for (int i = 0; i < LQR_INPUTS; i++) {
        u[i] = lqr_limit(state->has_u ? state->u[i] : u_op[i], u_min[i], u_max[i]);
    }
}

#endif

/*
@notes@
 */
#ifndef MODEL_H
#define MODEL_H
@if plant

#define PLANT_PERIOD @period@
#define PLANT_ORDER @order@
#define PLANT_SIGNALS @signals@
#define PLANT_INPUTS @inputs@
#define PLANT_HISTORY @history@

/* A state that is all zero is at rest at the operating point. */
typedef struct {
    float z[PLANT_ORDER];
    float past[PLANT_INPUTS][PLANT_HISTORY]; /* u - u_op, the newest first. */
} plant_state;

static inline void plant_output(const plant_state *state, float y[PLANT_SIGNALS])
{
    static const float y_op[PLANT_SIGNALS] = @y_op@;
    static const float C[PLANT_SIGNALS][PLANT_ORDER] = @plant_C@;

    for (int i = 0; i < PLANT_SIGNALS; i++) {
        y[i] = y_op[i];
        for (int j = 0; j < PLANT_ORDER; j++) y[i] += C[i][j] * state->z[j];
    }
}

/* Applies u, and moves on by one period. */
static inline void plant_step(plant_state *state, const float u[PLANT_INPUTS])
{
    static const float u_op[PLANT_INPUTS] = @u_op@;
    static const int whole[PLANT_INPUTS] = @whole@;
    static const float part[PLANT_INPUTS] = @part@;
    /* A less the identity: a float would round away the digits that place a slow pole. */
    static const float dA[PLANT_ORDER][PLANT_ORDER] = @plant_dA@;
    static const float B[PLANT_ORDER][PLANT_INPUTS] = @plant_B@;
    float v[PLANT_INPUTS], dz[PLANT_ORDER];

    for (int j = 0; j < PLANT_INPUTS; j++) {
        float *past = state->past[j];
        for (int age = PLANT_HISTORY - 1; age > 0; age--) past[age] = past[age - 1];
        past[0] = u[j] - u_op[j];
        v[j] = (1.0f - part[j]) * past[whole[j]] + part[j] * past[whole[j] + 1];
    }
    for (int i = 0; i < PLANT_ORDER; i++) {
        dz[i] = 0.0f;
        for (int j = 0; j < PLANT_ORDER; j++) dz[i] += dA[i][j] * state->z[j];
        for (int j = 0; j < PLANT_INPUTS; j++) dz[i] += B[i][j] * v[j];
    }
    for (int i = 0; i < PLANT_ORDER; i++) state->z[i] += dz[i];
}
@end
@if continuous

#define MODEL_STATES @states@
#define MODEL_INPUTS @inputs@

static inline void model_derivative(
        const float x[MODEL_STATES], const float u[MODEL_INPUTS], float dx[MODEL_STATES])
{
    static const float x_op[MODEL_STATES] = @x_op@;
    static const float u_op[MODEL_INPUTS] = @u_op@;
    static const float A[MODEL_STATES][MODEL_STATES] = @A@;
    static const float B[MODEL_STATES][MODEL_INPUTS] = @B@;

    for (int i = 0; i < MODEL_STATES; i++) {
        dx[i] = 0.0f;
        for (int j = 0; j < MODEL_STATES; j++) dx[i] += A[i][j] * (x[j] - x_op[j]);
        for (int j = 0; j < MODEL_INPUTS; j++) dx[i] += B[i][j] * (u[j] - u_op[j]);
    }
}
@end

#endif

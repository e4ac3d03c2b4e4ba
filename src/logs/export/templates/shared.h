/* By its bits, as -ffast-math would remove isfinite. */
static inline int @name@_are_finite(const float *values, int count)
{
    for (int i = 0; i < count; i++) {
        uint32_t bits;
        memcpy(&bits, &values[i], sizeof bits);
        if ((bits & 0x7f800000u) == 0x7f800000u) return 0;
    }
    return 1;
}

static inline float @name@_limit(float value, float low, float high)
{
    return value < low ? low : value > high ? high : value;
}

/* Forgets the past. A state that is all zero, as a static one is, needs no reset. */
static inline void @name@_reset(@name@_state *state)
{
    memset(state, 0, sizeof *state);
}

/* A bumpless start: resets, so that the next step gives the input that is being applied. */
static inline void @name@_start(@name@_state *state, const float applied[@NAME@_INPUTS])
{
    @name@_state fresh;
    @name@_reset(&fresh);
    fresh.has_u = @name@_are_finite(applied, @NAME@_INPUTS);
    if (fresh.has_u) memcpy(fresh.u, applied, sizeof fresh.u);
    *state = fresh;
}

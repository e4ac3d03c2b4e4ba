function [u, state] = lqr_step(state, y, setpoint, u_min, u_max)
@notes@
%
% Save this as lqr_step.m. A setpoint of [] means the operating point. To start or reset,
% pass state = []. For a bumpless start, pass state = struct('u', applied): the step then
% gives the input that is being applied. The count of skipped steps is state.skipped.

y_op = @y_op@;
u_op = @u_op@;
A = @A@;
B = @B@;
C = @C@;
D = @D@;
N = @N@;
S = @S@;
W = @W@;
% For a bumpless start: the state that goes with a steady load on the input.
H = @H@;
fade = @fade@;

if ~isfield(state, 'started')
    applied = [];
    if isfield(state, 'u') && all(isfinite(state.u(:))), applied = state.u(:); end
    % gap is what a bumpless start adds to the input. It fades.
    state = struct('u', applied, 'gap', zeros(size(u_op)), 'started', false, 'skipped', 0);
    state.c = zeros(@states@, 1);
end
takes_over = ~isempty(state.u) && ~state.started;
if isempty(setpoint), setpoint = y_op; end
r = setpoint(:);
e = y(:) - r;
if state.started
    c = state.c - S * (r - state.goal);
else
    c = S * e;
end
if takes_over, c = c + H * (state.u - u_op - N * (y(:) - y_op)); end
v = u_op + N * (r - y_op) + C * c + D * e;
gap = fade * state.gap;
if takes_over, gap = state.u - v; end
u = min(max(v + gap, u_min(:)), u_max(:));
c = A * c + B * e + W * (u - v);

if all(isfinite([e; v; c]))
    state.c = c;
    state.goal = r;
    state.u = u;
    state.gap = gap;
    state.started = true;
    state.skipped = 0;
else
    state.skipped = state.skipped + 1;
    u = state.u;
    if isempty(u), u = u_op; end
    u = min(max(u, u_min(:)), u_max(:));
end
end

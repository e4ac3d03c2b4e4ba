function [u, state] = gain_step(state, y, setpoint, u_min, u_max)
@notes@
%
% Save this as gain_step.m. A setpoint of [] means the operating point. To start or reset,
% pass state = []. For a bumpless start, pass state = struct('u', applied): the step then
% gives the input that is being applied. The count of skipped steps is state.skipped.

x_op = @x_op@;
u_op = @u_op@;
K = @K@;
@if rates
period = @period@;
pole = @pole@;
@end
fade = @fade@;

if ~isfield(state, 'started')
    applied = [];
    if isfield(state, 'u') && all(isfinite(state.u(:))), applied = state.u(:); end
    % gap is what a bumpless start adds to the input. It fades.
    state = struct('u', applied, 'gap', zeros(size(u_op)), 'started', false, 'skipped', 0);
@if rates
    state.rate = zeros(@signals@, 1);
@end
end
takes_over = ~isempty(state.u) && ~state.started;
if isempty(setpoint), setpoint = x_op; end
@if rates
rate = state.rate;
if state.started
    rate = pole * rate + (1 - pole) * (y(:) - state.last) / (period * (state.skipped + 1));
end
@end
x = @x@;
v = u_op - K * (x - setpoint(:));
gap = fade * state.gap;
if takes_over, gap = state.u - v; end
u = min(max(v + gap, u_min(:)), u_max(:));

if all(isfinite([y(:); setpoint(:); v]))
@if rates
    state.rate = rate;
    state.last = y(:);
@end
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

@notes@

u_op = @u_op@;
@if plant

% The identified plant. With the Control System Toolbox, and each delay to the nearest period:
%   ss(plant.A, plant.B, plant.C, 0, plant.period, 'InputDelay', round(plant.delay / plant.period))
plant = struct();
plant.period = @period@;
plant.delay = @delay@;
plant.whole = @whole@;
plant.part = @part@;
plant.y_op = @y_op@;
plant.A = @plant_A@;
plant.B = @plant_B@;
plant.C = @plant_C@;
@end
@if continuous

% The continuous model.
x_op = @x_op@;
A = @A@;
B = @B@;
@end

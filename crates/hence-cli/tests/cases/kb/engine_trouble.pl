:- include('../../../../../kb/engine_trouble.pfc').

%> ? cause(X) cf C.
%  = cause(battery)cf 0.58
%  = cause(flooded)cf 0.08
%> + sign(new_battery).
%  - advice(try_a_jump_start)
%  - cause(battery)cf 0.58
%  + cause(battery)cf-0.285714285714
%  + sign(new_battery)

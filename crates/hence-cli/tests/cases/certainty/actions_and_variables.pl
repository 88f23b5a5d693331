% A change of certainty above the threshold is no new match.
leak(R) => {format("mop ~w~n",[R])}.
rumour(F) => F cf 0.5.
F cf C, {C < 0} => doubted(F).

%> + leak(hall) cf 0.5.
%  + leak(hall)cf 0.5
%  | mop hall
%> + rumour(leak(hall)).
%  - leak(hall)cf 0.5
%  + leak(hall)cf 0.75
%  + rumour(leak(hall))
%> + leak(attic) cf -0.5.
%  + doubted(leak(attic))
%  + leak(attic)cf-0.5

%: --max-facts 100
onward :::: n(X), {Y is X + 1} => n(Y).

%> + n(0).
%  ! limit
%~ --max-facts
%~ onward
%> + calm.
%  + calm

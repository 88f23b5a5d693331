% Left to right, the division comes before the condition that has no facts.
r(Y) :- n(X), Y is 1 / X, never(X).

%> + n(0).
%  ! arithmetic

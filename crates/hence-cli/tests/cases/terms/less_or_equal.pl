%> + small(X) :- n(X), X <= 3.
%  ! bad_rule
%~ =<

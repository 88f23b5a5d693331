%> + 42.
%  ! bad_rule
%> + X.
%  ! bad_rule
%> + (a => 42).
%  ! bad_rule
%> + (atom(X) :- p(X)).
%  ! bad_rule
%> + fine.
%  + fine

n(X), {Y is X + 1} => n(Y).
n(X), X > 50 => over.
over => false.

%> + n(0).
%  ! conflict

% In a `=>` rule a variable not yet bound is local to the negation. A Horn body has no such order.
~busy(X), worker(X) => all_idle(X).
idle(X) :- \+ busy(X), worker(X).
worker(a). worker(b).

%> + busy(a).
%  - all_idle(a)
%  - all_idle(b)
%  - idle(a)
%  + busy(a)

on => (p(X) => q(X)).
p(X) => q(X).
on. p(1).

%> - p(X) => q(X).
%> - on.
%  - on
%  - q(1)

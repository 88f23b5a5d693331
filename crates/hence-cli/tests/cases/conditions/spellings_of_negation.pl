p(X), ~q(X) => tilde(X).
p(X), \+ q(X) => plus(X).
p(X), -q(X) => minus(X).
p(X), -q(Y)/(Y >= X) => top(X).
horn(X) :- p(X), not(q(X)).

%> + p(1).
%  + horn(1)
%  + minus(1)
%  + p(1)
%  + plus(1)
%  + tilde(1)
%  + top(1)
%> + q(0).
%  + q(0)
%> + q(1).
%  - horn(1)
%  - minus(1)
%  - plus(1)
%  - tilde(1)
%  - top(1)
%  + q(1)

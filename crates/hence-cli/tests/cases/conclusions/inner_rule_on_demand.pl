scale(K) => (times(X,Y) <= {Y is K * X}).
ask(X), times(X,Y) => got(Y).
ask(2).

%> + scale(3).
%  + got(6)
%  + scale(3)
%  + times(2,6)
%> - scale(3).
%  - got(6)
%  - scale(3)
%  - times(2,6)

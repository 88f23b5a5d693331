total(S) :- aggregate_all(sum(X), v(X), S).
v(1).

%> + v(1.0e20).
%  - total(1)
%  + total(1.0e+20)
%  + v(1.0e+20)
%> - v(1.0e20).
%  - total(1.0e+20)
%  - v(1.0e+20)
%  + total(1)

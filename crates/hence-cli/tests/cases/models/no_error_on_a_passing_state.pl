inverse(Y) :- n(X), \+ zero(X), Y is 1 / X.
zero(X) :- n(X), X =:= 0.
share(S) :- aggregate_all(count, n(_), N), S is 6 / N.
n(1).

%> - n(1). + n(0).
%  - inverse(1)
%  - n(1)
%  + n(0)
%  + zero(0)
%> - n(0).
%  ! arithmetic

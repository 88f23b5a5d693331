twice(X,Y) <= {Y is X * 2}.
n(1).

%> :- pfc(n(X)), pfc(twice(X,Y)), writeln(Y).
%  + twice(1,2)
%  | 2

n(X), X > 1, Y is X + 1, Z = box(Y) => out(Z).
n(X), X \= 2 => not_two(X).
wrapped(T), T = pair(A,_) => head(A).

%> + n(1). + n(2).
%  + n(1)
%  + n(2)
%  + not_two(1)
%  + out(box(3))
%> + wrapped(pair(a,b)). + wrapped(single(c)).
%  + head(a)
%  + wrapped(pair(a,b))
%  + wrapped(single(c))
%> - n(2).
%  - n(2)
%  - out(box(3))

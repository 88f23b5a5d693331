step(X,Y) :- member(X-Y, [a-b, b-a]).
at(X), step(X,Y) => at(Y).

%> + at(a).
%  + at(a)
%  + at(b)
%> - at(a).
%  - at(a)
%  - at(b)

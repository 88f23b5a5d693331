go => [a, b], c.
all(L) => L.

%> + go.
%  + a
%  + b
%  + c
%  + go
%> + all([x, y(1)]).
%  + all([x,y(1)])
%  + x
%  + y(1)
%> - all(_). - go.
%  - a
%  - all([x,y(1)])
%  - b
%  - c
%  - go
%  - x
%  - y(1)

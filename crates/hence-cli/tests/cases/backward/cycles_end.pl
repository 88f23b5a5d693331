path(X,Y) <= edge(X,Y).
path(X,Z) <= path(X,Y), edge(Y,Z).
trip(X), path(X,Y) => visits(Y).
edge(a,b). edge(b,a). edge(c,a).

%> + trip(a).
%  + path(a,a)
%  + path(a,b)
%  + trip(a)
%  + visits(a)
%  + visits(b)
%> - edge(a,b).
%  - edge(a,b)
%  - path(a,a)
%  - path(a,b)
%  - visits(a)
%  - visits(b)
%> + edge(a,c).
%  + edge(a,c)
%  + path(a,a)
%  + path(a,c)
%  + visits(a)
%  + visits(c)

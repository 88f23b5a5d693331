:- table path/2.
path(X,Z) :- path(X,Y), edge(Y,Z).
path(X,Y) :- edge(X,Y).

%> + edge(a,a).
%  + edge(a,a)
%  + path(a,a)

above(X,Y) :- level(Y), X > Y.
probe(X), above(X,Y) => over(X,Y).
level(1). level(5).

%> load
%~ above/2
%> ? above(3,Y).
%  = above(3,1)
%> + probe(9).
%  + over(9,1)
%  + over(9,5)
%  + probe(9)

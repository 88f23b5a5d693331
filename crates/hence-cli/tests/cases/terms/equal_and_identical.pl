same_value(X,Y) :- a(X), b(Y), X =:= Y.
same_term(X,Y) :- a(X), b(Y), X = Y.
before(X,Y) :- b(X), a(Y), X @< Y.
a(1).

%> + b(1.0).
%  + b(1.0)
%  + before(1.0,1)
%  + same_value(1,1.0)
%> + b(1).
%  + b(1)
%  + same_term(1,1)
%  + same_value(1,1)

pair(X,Y) :- item(X), item(Y), X != Y.
item(1).

%> + item(1.0).
%  + item(1.0)
%  + pair(1,1.0)
%  + pair(1.0,1)

safe(X,Y) :- catch(Y is 6 / X, error(evaluation_error(_),_), Y = none).
n(X), {safe(X,Y)} => share(X,Y).

%> + n(0). + n(4).
%  + n(0)
%  + n(4)
%  + share(0,none)
%  + share(4,1.5)

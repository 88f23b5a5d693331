% Rules that differ only in the names of their variables are one rule.
e(X,Y) => f(X,Y).
e(A,B) => f(A,B).
e(1,2).

%> + e(P,Q) => f(P,Q).
%> - e(P,Q) => f(Q,P).
%> - e(Y,X) => f(Y,X).
%  - f(1,2)
%> + f(X,Y) :- e(Y,X).
%  + f(2,1)
%> - f(A,B) :- e(B,A).
%  - f(2,1)

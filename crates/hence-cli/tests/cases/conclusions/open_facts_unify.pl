% A repeated variable in a fact still means the same thing twice.
same(X,X).
pair(A,B), same(A,B) => twin(A).
left(X), right(X) => meet(X).

%> + pair(1,1). + pair(1,2).
%  + pair(1,1)
%  + pair(1,2)
%  + twin(1)
%> + left(f(_,b)). + right(f(a,_)).
%  + left(f(A,b))
%  + meet(f(a,b))
%  + right(f(a,A))
%> - same(1,1).
%> - same(Z,Z).
%  - same(A,A)
%  - twin(1)

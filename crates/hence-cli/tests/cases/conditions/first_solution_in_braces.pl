bag(L), {member(X,L)} => first(X).
bag(L), member(X,L) => each(X).
upto(N), between(1,N,I) => step(I).

%> + bag([b,a]).
%  + bag([b,a])
%  + each(a)
%  + each(b)
%  + first(b)
%> + upto(2). + upto(3).
%  + step(1)
%  + step(2)
%  + step(3)
%  + upto(2)
%  + upto(3)
%> - upto(3). - bag(_).
%  - bag([b,a])
%  - each(a)
%  - each(b)
%  - first(b)
%  - step(3)
%  - upto(3)

mum(X,Y) <=> parent(X,Y), woman(X).

%> + mum(a,b).
%  + mum(a,b)
%  + parent(a,b)
%  + woman(a)
%> + parent(a,c).
%  + mum(a,c)
%  + parent(a,c)
%> - (mum(P,Q) <=> parent(P,Q), woman(P)).
%  - mum(a,c)
%  - parent(a,b)
%  - woman(a)
%> + (p(X) <=> q(X) ; r(X)).
%  ! bad_rule
%> + (p(X) <=> ~q(X)).
%  ! bad_rule
%> + (p(X) => q(X) ; r(X)).
%  ! bad_rule

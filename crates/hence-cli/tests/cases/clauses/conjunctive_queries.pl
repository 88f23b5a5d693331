age(ann,30). age(bob,12). age(cy,30). member_of(ann,club).

%> ? age(P,N), N > 18, \+ member_of(P,_).
%  = age(cy,30),30>18,\+member_of(cy,A)
%> ? member(X,[b,a,b]).
%  = member(a,[b,a,b])
%  = member(b,[b,a,b])
%> ? aggregate_all(count, age(_,30), N).
%  = aggregate_all(count,age(A,30),2)
%> ? X is 1/0.
%  ! arithmetic
%> ? throw(oops).
%  ! goal

% The usual Prolog idioms are procedures, although each variable occurs in the body.
app([],L,L).
app([H|T],L,[H|R]) :- app(T,L,R).
rev([],[]).
rev([H|T],R) :- rev(T,S), app(S,[H],R).
edge(a,b). edge(b,c). edge(c,a).
path(X,Y,P) :- walk(X,Y,[X],P).
walk(X,X,V,V).
walk(X,Y,V,P) :- edge(X,Z), \+ member(Z,V), walk(Z,Y,[Z|V],P).
price(pen,2). price(ink,5).
total([],0).
total([H|T],S) :- price(H,P), total(T,R), S is P + R.
% These two are bounded, and run forward.
count(0).
count(M) :- count(N), N < 2, succ(N,M).
tagged(X,tag(X)) :- tagged(X,_).

%> ? rev([1,2,3],R).
%  = rev([1,2,3],[3,2,1])
%> ? path(a,c,P).
%  = path(a,c,[c,b,a])
%> ? total([pen,ink,pen],S).
%  = total([pen,ink,pen],9)
%> - count(0).
%  - count(0)
%  - count(1)
%  - count(2)
%> + tagged(a,b).
%  + tagged(a,b)
%  + tagged(a,tag(a))
%> + (priced(X,L) :- member(X,L), price(X,_)). + perm([],[]). + (perm(L,[H|T]) :- select(H,L,R), perm(R,T)).
%> ? priced(X,[ink,cup]).
%  = priced(ink,[ink,cup])
%> ? perm([1,2],S).
%  = perm([1,2],[1,2])
%  = perm([1,2],[2,1])

n(X) => m(X).
n(1). n(2).

%> ? pfcFact(m(X)).
%  = pfcFact(m(1))
%  = pfcFact(m(2))
%> ? pfcFact(m(X), X > 1).
%  = pfcFact(m(2),2>1)
%> :- pfcFacts(L), msort(L,S), writeln(S).
%  | [m(1),m(2),n(1),n(2)]
%> :- pfcFacts(n(_),L), msort(L,S), writeln(S).
%  | [n(1),n(2)]
%> :- pfcFacts(n(X),X > 1,L), writeln(L).
%  | [n(2)]

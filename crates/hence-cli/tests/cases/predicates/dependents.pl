a => b.
b => c, d.
d => b.
a. z.

%> ? pfcChild(a,X).
%  = pfcChild(a,b)
%> ? pfcChild(X,c), atom(X).
%  = pfcChild(b,c),atom(b)
%> :- pfcChildren(b,L), msort(L,S), writeln(S).
%  | [c,d]
%> ? pfcDescendant(a,X).
%  = pfcDescendant(a,b)
%  = pfcDescendant(a,c)
%  = pfcDescendant(a,d)
%> :- pfcDescendants(a,L), msort(L,S), writeln(S).
%  | [b,c,d]
%> ? pfcDescendant(z,X).

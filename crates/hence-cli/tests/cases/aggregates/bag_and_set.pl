marks(B,S) :- aggregate_all(bag(M), mark(_,M), B), aggregate_all(set(M), mark(_,M), S).
mark(a,10). mark(b,9). mark(c,10).

%> ? marks(B,S).
%  = marks([9,10,10],[9,10])
%> - mark(a,10).
%  - mark(a,10)
%  - marks([9,10,10],[9,10])
%  + marks([9,10],[9,10])

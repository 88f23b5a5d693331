top(M) :- aggregate_all(max(S), score(_,S), M).
winner(P) :- top(M), score(P,M).
score(a,5). score(b,5). score(c,1).

%> - score(a,5).
%  - score(a,5)
%  - winner(a)
%> - score(b,5).
%  - score(b,5)
%  - top(5)
%  - winner(b)
%  + top(1)
%  + winner(c)

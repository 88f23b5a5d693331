down(0) :- !.
down(N) :- M is N - 1, down(M).
len([],0).
len([_|T],N) :- len(T,M), N is M + 1.

%> ? down(200000).
%  = down(200000)
%> :- numlist(1,100000,L), len(L,N), writeln(N).
%  | 100000

kind(0,zero).
kind(N,small) :- N < 10, !.
kind(_,big).

%> :- forall(member(N,[0,5,50]), (findall(K,kind(N,K),L), writeln(L))).
%  | [zero,small]
%  | [small]
%  | [big]

bird(X), ~hurt(X) => flies(X).
flies(X), ~caged(X) => free(X).
bird(pip). bird(tam).

%> :- base(free(pip),L), forall(member(bird(X),L), writeln(X)), \+ memberchk(flies(_),L), writeln(only).
%  | pip
%  | only
%> :- assumptions(free(pip),L), findall(P, (member(N,L), arg(1,N,P)), Ps), msort(Ps,S), writeln(S).
%  | [caged(pip),hurt(pip)]
%> ? assumptions(bird(pip),L).
%  = assumptions(bird(pip),[])

member(al,club).
append(_,_,mine) :- !.
member(P,G) => enrolled(P,G).

%> ? enrolled(P,G).
%  = enrolled(al,club)
%> ? member(X,[1]).
%> ? append([],[],X).
%  = append([],[],mine)

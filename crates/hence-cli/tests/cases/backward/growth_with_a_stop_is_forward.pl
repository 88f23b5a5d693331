tower(s(X)) :- tower(X), short(X).
short(z). short(s(z)).

%> + tower(z).
%  + tower(s(s(z)))
%  + tower(s(z))
%  + tower(z)

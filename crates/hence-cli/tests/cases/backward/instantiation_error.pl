size(L,N) :- list(L), atom_length(_Unbound,N).

%> + list(a).
%  ! goal
%~ backward

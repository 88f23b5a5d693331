strict => (late(X) :- due(X), \+ paid(X)).
due(a).

%> + strict.
%  + late(a)
%  + strict
%> + paid(a).
%  - late(a)
%  + paid(a)

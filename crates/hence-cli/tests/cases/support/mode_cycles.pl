:- pfcTmsMode(cycles).
a <=> b.
a.

%> - a.
%  - a
%  - b
%> :- pfcTmsMode(sideways).
%  ! bad_rule
%~ sideways

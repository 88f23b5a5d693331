a => b.

%> + a.
%  + a
%  + b
%> :- pfcTmsMode(none).
%> - a.
%  - a
%> + (c => d). + c.
%  + c
%  + d
%> - (c => d).

:- pfcTmsMode(local).
a, ~stop => b.
b => c.
a.

%> + stop.
%  - b
%  - c
%  + stop

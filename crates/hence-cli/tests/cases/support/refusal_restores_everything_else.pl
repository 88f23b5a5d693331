cloud => rain.
a <=> b.
bad => false.
cloud. a.

%> :- remove(rain), pfcTmsMode(none), pfcHalt, assertz((id(X,X) :- !)), add(bad).
%  ! conflict
%> ? rain.
%  = rain
%> - a.
%  - a
%  - b
%> + (go => {writeln(running)}). + go.
%  + go
%  | running
%> ? id(1,X).

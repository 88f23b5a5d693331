%> :- assert(p), add(p).
%  + p
%> - p.
%> :- retract(p).
%  - p

a => b.
a.

%> :- pfcReset.
%  - a
%  - b
%> + a.
%  + a

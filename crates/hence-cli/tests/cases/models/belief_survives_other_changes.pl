on, ~b => a.
on, ~a => b.
a, x => y.
on. b.

%> - b.
%> + x.
%  + x
%> + (b => z).
%  + z
%> - on.
%  - b
%  - on
%  - z
%> + on.
%  + a
%  + on
%  + y

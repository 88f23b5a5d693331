on => {writeln(fired)}.
a ; b => on.

%> + a.
%  + a
%  + on
%  | fired
%> - a. + b.
%  - a
%  + b

a => b.

%> :- add([a, c, (c => d)]).
%  + a
%  + b
%  + c
%  + d
%> :- rem([a, (c => d)]).
%  - a
%  - b
%  - d
%> :- add(a), b, writeln(at_once).
%  + a
%  + b
%  | at_once
%> :- remove([b, c]).
%  - b
%  - c
%> :- add(e), rem2([a, e]).
%  - a

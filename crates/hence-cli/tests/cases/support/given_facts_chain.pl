:- dynamic n/1.
n(X) => m(X).

%> :- assert(n(1)), assertz(n(2)), asserta(n(3)).
%  + m(1)
%  + m(2)
%  + m(3)
%  + n(1)
%  + n(2)
%  + n(3)
%> :- retract(n(1)).
%  - m(1)
%  - n(1)
%> :- retractall(n(_)).
%  - m(2)
%  - m(3)
%  - n(2)
%  - n(3)

:- backward lazy/1.
:- forward eager/1.
lazy(X) :- n(X).
eager(X) :- n(X).

%> + n(1).
%  + eager(1)
%  + n(1)
%> ? lazy(X).
%  = lazy(1)
%> + eager(X) :- n(X), !.
%  ! bad_rule
%~ eager/1
%> :- backward eager/1.
%  - eager(1)

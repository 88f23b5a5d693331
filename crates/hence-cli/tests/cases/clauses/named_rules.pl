up :::: a(X) => b(X).
on :::: c(X) :- b(X).
ban :::: c(0) => false.

%> + a(1).
%  + a(1)
%  + b(1)
%  + c(1)
%> + a(0).
%  ! conflict
%~ ban
%> - (on :::: c(Y) :- b(Y)).
%  - c(1)
%> + (halve :::: b(X), {Y is 1 // (X-1)} => d(Y)).
%  ! arithmetic
%~ halve

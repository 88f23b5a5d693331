limit(L) => allowed(N)/(N =< L).
ask(N), allowed(N) => yes(N).
ask(N), ~allowed(N) => no(N).
ask(3). ask(8).

%> + limit(5).
%  - no(3)
%  + allowed(A)/(A=<5)
%  + limit(5)
%  + yes(3)
%> - limit(5).
%  - allowed(A)/(A=<5)
%  - limit(5)
%  - yes(3)
%  + no(3)

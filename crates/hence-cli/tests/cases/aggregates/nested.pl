most(M) :- aggregate_all(max(N), (team(T), aggregate_all(count, in(_,T), N)), M).
team(t). team(u). in(a,t).

%> + in(b,u). + in(c,u).
%  - most(1)
%  + in(b,u)
%  + in(c,u)
%  + most(2)
%> - team(_).
%  - most(2)
%  - team(t)
%  - team(u)

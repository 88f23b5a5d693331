pair(T) :- team(T), aggregate_all(count, in(_,T), 2).
team(t). in(a,t).

%> + in(b,t).
%  + in(b,t)
%  + pair(t)
%> - in(a,t). + in(c,t).
%  - in(a,t)
%  + in(c,t)
%> + in(d,t).
%  - pair(t)
%  + in(d,t)

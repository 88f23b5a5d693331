count(N) :- aggregate_all(count, v(_), N).
sum(N) :- aggregate_all(sum(X), v(X), N).
low(N) :- aggregate_all(min(X), v(X), N).
high(N) :- aggregate_all(max(X), v(X), N).
set(L) :- aggregate_all(set(X), v(X), L).
bag(L) :- aggregate_all(bag(X), v(X), L).

%> + v(2).
%  - bag([])
%  - count(0)
%  - set([])
%  - sum(0)
%  + bag([2])
%  + count(1)
%  + high(2)
%  + low(2)
%  + set([2])
%  + sum(2)
%  + v(2)
%> - v(2).
%  - bag([2])
%  - count(1)
%  - high(2)
%  - low(2)
%  - set([2])
%  - sum(2)
%  - v(2)
%  + bag([])
%  + count(0)
%  + set([])
%  + sum(0)

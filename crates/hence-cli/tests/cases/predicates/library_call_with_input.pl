% An aggregate's result is something for a library predicate to work on, as is what a negation waits for.
size(N) :- aggregate_all(bag(X), item(X), Items), length(Items,N).
small(N) :- forall(item(_), (succ(N,M), M < 5)), limit(N).
item(a). limit(1). limit(7).

%> + item(b).
%  - size(1)
%  + item(b)
%  + size(2)
%> - limit(1).
%  - limit(1)
%  - small(1)

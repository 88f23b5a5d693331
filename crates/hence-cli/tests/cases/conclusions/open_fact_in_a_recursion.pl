reach(Y) :- reach(X), edge(X,Y).
edge(_,hub). edge(hub,rim).

%> + reach(a).
%  + reach(a)
%  + reach(hub)
%  + reach(rim)
%> - reach(a).
%  - reach(a)
%  - reach(hub)
%  - reach(rim)

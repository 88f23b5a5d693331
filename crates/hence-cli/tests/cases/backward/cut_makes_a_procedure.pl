best(X) :- offer(X), !.

%> + offer(1).
%  + offer(1)
%> ? best(X).
%  = best(1)

pick(X) :- offer(X), !.
offer(1).

%> + buyer(B), pick(X) => deal(B,X).
%~ pick/1

% A rule that calls a procedure that reads facts is one itself.
pick(X) :- offer(X), !.
deal(B,X) :- buyer(B), pick(X).
digit(D) :- between(0,2,D).

%> + buyer(b). + offer(1).
%  + buyer(b)
%  + offer(1)
%> ? deal(B,X).
%  = deal(b,1)
%> ? digit(2).
%  = digit(2)

% The aggregate is asked for on behalf of the very fact that waits for its answer.
team(T), forall(ready(U), (aggregate_all(count, player(U,_), N), N > 0)) => ready(T).
player(red,ann).

%> + team(red).
%  + ready(red)
%  + team(red)

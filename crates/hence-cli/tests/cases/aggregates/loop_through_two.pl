% The second aggregate is only asked for because of the first one's result, and has no members.
total(S) :- on, aggregate_all(count, total(_), N), N < 5, aggregate_all(sum(P), price(P), S).

%> + on.
%  ! aggregate_loop

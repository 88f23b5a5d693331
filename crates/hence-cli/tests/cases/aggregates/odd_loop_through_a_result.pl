% The count does not depend on its own result; the fact that it gives defeats the match that asks for it.
item(X), ~sized(X,_) => wanted(X).
sized(X,N) :- wanted(X), aggregate_all(count, part(X,_), N).
part(a,1).

%> + item(a).
%  ! odd_loop

%: --max-stack 1M
dive(N) :- M is N + 1, dive(M), M > 0.

%> ? catch(dive(0), _, true).
%  ! limit
%~ --max-stack
%> + calm.
%  + calm

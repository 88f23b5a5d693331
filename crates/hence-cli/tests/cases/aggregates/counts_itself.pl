on, aggregate_all(count, n(_), N) => n(N).

%> + on.
%  ! aggregate_loop
%> ? on.

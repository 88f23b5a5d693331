%: --timeout 1
spin :- repeat, fail.

%> :- add(started), spin.
%  ! limit
%~ --timeout
%> ? started.

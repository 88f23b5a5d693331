%: --max-firings 50
blink :::: on => -on, +off.
blank :::: off => -off, +on.

%> + on.
%  ! limit
%~ --max-firings
%> ? on ; off.

even(N) <= {N mod 2 =:= 0}.
n(N), ~even(N) => odd(N).

%> + n(1). + n(2).
%  + even(2)
%  + n(1)
%  + n(2)
%  + odd(1)

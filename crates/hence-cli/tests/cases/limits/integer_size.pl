%: --max-integer-bits 256
square :::: n(X), {Y is X * X} => n(Y).

%> + n(2).
%  ! limit
%~ --max-integer-bits
%~ square
%> + n(1).
%  + n(1)

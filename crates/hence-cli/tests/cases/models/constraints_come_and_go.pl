big(9).

%> + big(X), X > 5 => false.
%  ! conflict
%> + big(X), X > 9 => false.
%> + big(10).
%  ! conflict
%> - (big(X), X > 9 => false). + big(10).
%  + big(10)

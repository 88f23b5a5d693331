n(X) => seen(X), {X > 0}, positive(X), {Y is X * 2}, twice(Y).

%> + n(0). + n(2).
%  + n(0)
%  + n(2)
%  + positive(2)
%  + seen(0)
%  + seen(2)
%  + twice(4)
%> - n(2).
%  - n(2)
%  - positive(2)
%  - seen(2)
%  - twice(4)

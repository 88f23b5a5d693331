% A goal in braces runs once for each match, after the tracked rules have settled.
order(X), {stock(X)} => ships(X).
crate(X) => stock(X).

%> + order(a). + crate(a). + order(b).
%  + crate(a)
%  + order(a)
%  + order(b)
%  + ships(a)
%  + stock(a)
%> - crate(a). + crate(b).
%  - crate(a)
%  - stock(a)
%  + crate(b)
%  + stock(b)
%> - order(a).
%  - order(a)
%  - ships(a)

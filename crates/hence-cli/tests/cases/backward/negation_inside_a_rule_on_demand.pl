safe(X) <= place(X), ~flooded(X).
visit(X), safe(X) => go(X).
place(a). place(b). visit(a).

%> + flooded(a).
%  - go(a)
%  - safe(a)
%  + flooded(a)
%> - flooded(a).
%  - flooded(a)
%  + go(a)
%  + safe(a)
%> - safe(X) <= place(X), ~flooded(X).
%  - go(a)
%  - safe(a)

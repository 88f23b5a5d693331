go => +x, {writeln(went)}.
x, y => false.
y.

%> + go.
%  ! conflict
%> ? x.
%> - y. + go.
%  - y
%  + go
%  + x
%  | went

% The earlier rule first, then the older facts; derived facts are as old as the standard order says.
first(X) => {writeln(first(X))}.
second(X) => {writeln(second(X))}.
go => second(z), second(y).

%> + second(b). + first(b). + first(a). + go.
%  + first(a)
%  + first(b)
%  + go
%  + second(b)
%  + second(y)
%  + second(z)
%  | first(b)
%  | first(a)
%  | second(b)
%  | second(y)
%  | second(z)

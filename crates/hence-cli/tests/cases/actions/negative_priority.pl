:- priority(last, -1).
last :::: go => {writeln(last)}.
go => {writeln(plain)}.

%> + go.
%  + go
%  | plain
%  | last

pfcUndo(writeln(up(X)), writeln(down(X))).
flag(X) => {writeln(up(X))}.

%> + flag(a).
%  + flag(a)
%  | up(a)
%> - flag(X) => {writeln(up(X))}.
%  | down(a)

pfcUndo(writeln(up), fail).
pfcUndo(writeln(up), writeln(down)).
flag => {writeln(up)}.

%> + flag.
%  + flag
%  | up
%> - flag.
%  - flag
%  | down

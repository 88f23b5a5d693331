job(J) => {writeln(J)}, {J == 1 -> pfcHalt ; true}.

%> + job(1). + job(2).
%  + job(1)
%  + job(2)
%  | 1
%> :- pfcRun.
%  | 2

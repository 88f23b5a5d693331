job(J) => {writeln(J)}.
bad => false.
:- pfcHalt.
job(1).

%> - job(1). + job(2). + bad.
%  ! conflict
%> :- pfcRun.
%  | 1

job(J) => {writeln(J)}.

%> :- pfcHalt.
%> + job(1). + job(2). + job(3). + job(4).
%  + job(1)
%  + job(2)
%  + job(3)
%  + job(4)
%> :- pfcStep.
%  | 1
%> - job(2).
%  - job(2)
%> :- pfcRun.
%  | 3
%  | 4
%> + job(5).
%  + job(5)
%  | 5

job(J) => done(J), {writeln(J)}.

%> :- fcHalt.
%> + job(1). + job(2).
%  + done(1)
%  + done(2)
%  + job(1)
%  + job(2)
%> :- fcStep.
%  | 1
%> :- fcRun.
%  | 2
%> :- fcTmsMode(none).
%> - job(1).
%  - job(1)

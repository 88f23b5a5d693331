job(J), ~busy => +running(J), {writeln(J)}.
running(_) => busy.

%> + job(1). + job(2).
%  + busy
%  + job(1)
%  + job(2)
%  + running(1)
%  | 1
%> - job(1). - running(1).
%  - job(1)
%  - running(1)
%  + running(2)
%  | 2

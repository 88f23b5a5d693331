% Only what stands to the right of the first action waits for the firing.
go => before, {writeln(fired)}, after.

%> :- pfcHalt.
%> + go.
%  + before
%  + go
%> :- pfcRun.
%  + after
%  | fired
%> - go.
%  - after
%  - before
%  - go

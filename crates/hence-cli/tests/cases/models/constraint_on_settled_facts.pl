false :- person(P), \+ named(P).
name(P,_) => named(P).
person(P) => {writeln(P)}.

%> + person(1).
%  ! conflict
%~ person(1)
%> + person(1). + name(1,al).
%  + name(1,al)
%  + named(1)
%  + person(1)
%  | 1
%> - name(1,al). + name(1,bo).
%  - name(1,al)
%  + name(1,bo)
%> - name(1,_).
%  ! conflict

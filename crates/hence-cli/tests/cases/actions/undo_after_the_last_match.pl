lamp(S) :- writeln(S).
fcUndoMethod(lamp(on), lamp(off)).
inside(_) => {lamp(on)}.

%> + inside(al).
%  + inside(al)
%  | on
%> + inside(bo).
%  + inside(bo)
%  | on
%> - inside(al).
%  - inside(al)
%> - inside(bo).
%  - inside(bo)
%  | off

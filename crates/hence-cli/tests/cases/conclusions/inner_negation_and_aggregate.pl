club(C) => (in(P,C), ~paid(P,C) => owes(P,C)), (aggregate_all(count, in(_,C), N) => size(C,N)).
in(al,x). in(bo,y).

%> + club(x).
%  + club(x)
%  + owes(al,x)
%  + size(x,1)
%> + paid(al,x). + in(cy,x).
%  - owes(al,x)
%  - size(x,1)
%  + in(cy,x)
%  + owes(cy,x)
%  + paid(al,x)
%  + size(x,2)
%> - club(x).
%  - club(x)
%  - owes(cy,x)
%  - size(x,2)

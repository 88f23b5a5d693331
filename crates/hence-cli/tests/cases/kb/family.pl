:- include('../../../../../kb/paper/family.pfc').

%> ? father(X,Y).
%  = father(tim,clare)
%  = father(tim,peter)
%  = father(tom,tim)
%> ? child(X,Y).
%  = child(clare,tim)
%  = child(peter,tim)
%  = child(tim,tom)
%> ? parent(X,Y).
%  = parent(tim,clare)
%  = parent(tim,peter)
%  = parent(tom,tim)
%> ? grandfather(X,Y).
%  = grandfather(tom,clare)
%  = grandfather(tom,peter)
%> - father(tim,peter).
%  - child(peter,tim)
%  - father(tim,clare)
%  - father(tim,peter)
%  - grandfather(tom,peter)
%  - male(tim)
%  - parent(tim,peter)

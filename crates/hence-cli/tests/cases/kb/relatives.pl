:- include('../../../../../kb/paper/relatives.lfa').

%> ? sibling(X,Y).
%  = sibling(doris,john)
%  = sibling(john,doris)
%> ? parent(X,Y).
%  = parent(adam,doris)
%  = parent(adam,john)
%> ? ancestor(X,Y).
%  = ancestor(adam,doris)
%  = ancestor(adam,john)
%> + mother(doris,lucy). + sister(lucy,edgar).
%  + ancestor(adam,edgar)
%  + ancestor(adam,lucy)
%  + ancestor(doris,edgar)
%  + ancestor(doris,lucy)
%  + mother(doris,lucy)
%  + parent(doris,edgar)
%  + parent(doris,lucy)
%  + sibling(edgar,lucy)
%  + sibling(lucy,edgar)
%  + sister(lucy,edgar)
%> - brother(john,doris).
%  - ancestor(adam,doris)
%  - ancestor(adam,edgar)
%  - ancestor(adam,lucy)
%  - brother(john,doris)
%  - parent(adam,doris)
%  - sibling(doris,john)
%  - sibling(john,doris)

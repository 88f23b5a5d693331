:- include('../../../../../kb/crime.pl').

%> ? criminal(X).
%  = criminal(west)
%> - enemy(nono, america).
%  - criminal(west)
%  - enemy(nono,america)
%  - hostile(nono)
%> + enemy(nono, america). + missile(m2). + owns(nono, m2).
%  + criminal(west)
%  + enemy(nono,america)
%  + hostile(nono)
%  + missile(m2)
%  + owns(nono,m2)
%  + sells(west,m2,nono)
%  + weapon(m2)
%> - missile(m1).
%  - missile(m1)
%  - sells(west,m1,nono)
%  - weapon(m1)

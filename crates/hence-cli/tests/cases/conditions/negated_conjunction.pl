team(T), ~(plays(P,T), hurt(P)) => fit(T).
team(T), ~ (plays(P,T), ~paid(P)) => happy(T).
team(red). plays(al,red). plays(bo,red). paid(al).

%> + hurt(al). + hurt(bo).
%  - fit(red)
%  + hurt(al)
%  + hurt(bo)
%> - hurt(al).
%  - hurt(al)
%> - plays(bo,red).
%  - plays(bo,red)
%  + fit(red)
%  + happy(red)
%> - paid(al).
%  - happy(red)
%  - paid(al)

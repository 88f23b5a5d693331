:- include('../../../../../kb/kinship.pfc').

%> ? cousin(X,Y).
%  = cousin(finn,greta)
%  = cousin(greta,finn)
%> ? aunt(X,Y).
%  = aunt(cleo,greta)
%  = aunt(dara,finn)
%> ? ancestor(X,finn).
%  = ancestor(alma,finn)
%  = ancestor(bruno,finn)
%  = ancestor(cleo,finn)
%> - married(bruno,cleo).
%  - aunt(cleo,greta)
%  - married(bruno,cleo)
%  - married(cleo,bruno)
%> - mother(dara,greta).
%  - ancestor(alma,greta)
%  - ancestor(dara,greta)
%  - aunt(dara,finn)
%  - cousin(finn,greta)
%  - cousin(greta,finn)
%  - female(dara)
%  - grandparent(alma,greta)
%  - mother(dara,greta)
%  - parent(dara,greta)

:- include('../../../../../kb/birds.pl').

%> ? flies(X).
%  = flies(pip)
%> + injured(pip).
%  - flies(pip)
%  - migrates(pip)
%  + grounded(pip)
%  + injured(pip)
%  + needs_shelter(pip)
%> - injured(pip).
%  - grounded(pip)
%  - injured(pip)
%  - needs_shelter(pip)
%  + flies(pip)
%  + migrates(pip)
%> + bird(waddles). - penguin(waddles).
%  - grounded(waddles)
%  - penguin(waddles)
%  + flies(waddles)

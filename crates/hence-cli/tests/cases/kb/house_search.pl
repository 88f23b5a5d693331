:- include('../../../../../kb/paper/house_search.pfc').

%> + war(france,mars). + searching.
%  + searching
%  + war(france,mars)
%> - war(france,mars).
%  - house(1,red,341,free)
%  - living_at(santiago)
%  - searching
%  - war(france,mars)
%  + house(1,red,341,let)
%  + living_at(nancy)

want(G), ~G => lacking(G).

%> + want(tea). + want(cake(big)).
%  + lacking(cake(big))
%  + lacking(tea)
%  + want(cake(big))
%  + want(tea)
%> + cake(big). + cake(small).
%  - lacking(cake(big))
%  + cake(big)
%  + cake(small)
%> - cake(_).
%  - cake(big)
%  - cake(small)
%  + lacking(cake(big))

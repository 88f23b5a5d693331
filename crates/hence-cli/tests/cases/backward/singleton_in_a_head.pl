%> + grand(X,Zed) :- parent(X,Y), parent(Y,Z).
%~ Zed
%~ procedure

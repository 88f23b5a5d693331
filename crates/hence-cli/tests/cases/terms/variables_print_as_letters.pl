%> + same(Y,Y,Other).
%  + same(A,A,B)
%> + same(P,P,_).
%> ? same(1,X,Y).
%  = same(1,1,A)

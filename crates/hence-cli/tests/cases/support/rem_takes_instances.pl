likes(al,tea). likes(al,al). likes(_,jam). likes(bo,bo).

%> - likes(X,X).
%  - likes(al,al)
%  - likes(bo,bo)
%> - likes(al,_).
%  - likes(al,tea)
%> - likes(_,_).
%  - likes(A,jam)

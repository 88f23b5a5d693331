wins(X) :- move(X,Y), \+ wins(Y).
move(a,b). move(b,c).

%> + move(c,a).
%  ! odd_loop
%~ wins(a)
%~ wins(b)
%~ wins(c)
%> + move(c,a). + move(c,out).
%  - wins(b)
%  + move(c,a)
%  + move(c,out)
%  + wins(a)
%  + wins(c)

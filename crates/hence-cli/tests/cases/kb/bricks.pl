:- include('../../../../../kb/ops5/bricks.ops').

placed(Place,Name) :- brick(Name,_,Place,_).
placed(Place,nothing) :- free(Place,_).

%> ? placed(Place,Name).
%  = placed(1,b)
%  = placed(2,c)
%  = placed(3,a)
%  = placed(4,nothing)

% A declared operator is used to read and to print, and a refused transaction declares none.
:- op(700, xfx, likes).
X likes Y, Y likes X => friends(X,Y).
ann likes bob.

%> + bob likes ann.
%  + bob likes ann
%  + friends(ann,bob)
%  + friends(bob,ann)
%> :- op(200, xfy, of), throw(stop).
%  ! goal
%> + key of door.
%  ! syntax
%> :- op(200, xfy, of).
%> + key of door.
%  + key of door

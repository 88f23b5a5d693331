on, goal(G), ~G => G.
goal(p).

%> + on.
%  ! odd_loop
%> + on. + p.
%  + on
%  + p

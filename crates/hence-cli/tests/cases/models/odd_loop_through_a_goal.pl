% The loop runs through a Prolog goal and a variable conclusion, which are taken up between rounds.
on, ~sized(_) => wanted.
wanted, member(N,[1,2]) => sized(N).
claim(P), ~P => P.

%> + on.
%  ! odd_loop
%> + claim(rain).
%  ! odd_loop

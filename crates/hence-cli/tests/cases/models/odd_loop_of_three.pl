on, ~a => b.
on, ~b => c.
on, ~c => a.

%> + on.
%  ! odd_loop
%~ +
%> + on. + a.
%  + a
%  + c
%  + on

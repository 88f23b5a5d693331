on, ~b => a.
on, ~a => b.
a => false.

%> + on.
%  ! conflict

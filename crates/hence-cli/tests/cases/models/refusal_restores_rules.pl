a => b.
bad => false.
a.

%> - (a => b). + (a => c). + bad.
%  ! conflict
%> - a.
%  - a
%  - b
%> + a.
%  + a
%  + b

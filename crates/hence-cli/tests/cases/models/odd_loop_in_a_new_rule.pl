p => q.

%> + ~q => p.
%  ! odd_loop
%> + p.
%  + p
%  + q
%> - p.
%  - p
%  - q

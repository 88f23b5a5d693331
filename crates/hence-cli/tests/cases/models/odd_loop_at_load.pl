~p => p.

%> load
%  ! odd_loop
%~ +p

:- writeln(started).
good(1).
bad(1 2).
worse(]).

%> load
%  ! syntax
%~ :3:
%~ :4:

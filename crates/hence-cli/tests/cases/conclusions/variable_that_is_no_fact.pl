say(P) => P.

%> + say(7).
%  ! bad_rule
%> + say(say(hello)).
%  + hello
%  + say(hello)
%  + say(say(hello))

% Neither the loop nor the constraint is judged before the facts below are in.
~p => p.
~guard => false.
~late => {writeln(early)}.
p. guard. late.

%> ? p.
%  = p

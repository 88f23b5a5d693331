a => b.
~late => {writeln(early)}.
a.
:- b, writeln(settled).
late.

%> load
%  | early
%  | settled

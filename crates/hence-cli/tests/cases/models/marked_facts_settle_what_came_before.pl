~late => {writeln(early)}.
=> start.
late.

%> load
%  | early

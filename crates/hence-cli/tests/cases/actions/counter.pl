count(N), {N < 3, M is N + 1} => -count(N), +count(M), {writeln(M)}.

%> + count(0).
%  + count(3)
%  | 1
%  | 2
%  | 3

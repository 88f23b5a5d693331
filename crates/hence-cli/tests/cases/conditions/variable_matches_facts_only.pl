watching, P, {P \== watching, P \= seen(_)} => {writeq(P), nl}.
a => b.
a.

%> + watching.
%  + watching
%  | a
%  | b
%> + c(1).
%  + c(1)
%  | c(1)

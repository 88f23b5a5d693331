a, b => c.
d => c.
a. b. d.

%> :- justifications(c,Js), length(Js,N), writeln(N).
%  | 2
%> :- justification(c,J), memberchk(a,J), memberchk(b,J), memberchk((a,b => c),J), writeln(found).
%  | found
%> ? justification(a,J).
%  = justification(a,[user])
%> ? justification(e,J).

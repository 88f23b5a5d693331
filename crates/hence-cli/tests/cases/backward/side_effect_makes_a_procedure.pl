greet(X) :- guest(X), writeln(X).

%> + guest(al).
%  + guest(al)
%> :- greet(_).
%  | al

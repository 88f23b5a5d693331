n(X) => +logged(X), {writeln(X), throw(no)}.

%> + n(1).
%  ! goal
%> ? n(X) ; logged(X).

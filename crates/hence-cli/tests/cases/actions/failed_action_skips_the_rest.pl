n(X) => {writeln(X), X > 1}, big(X).

%> + n(1). + n(2).
%  + big(2)
%  + n(1)
%  + n(2)
%  | 1
%  | 2

watch(X) => (seen(X) => {writeln(X)}).
seen(a). seen(b).

%> + watch(b).
%  + watch(b)
%  | b

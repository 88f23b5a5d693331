word(W)/(atom_length(W,N), N > 3) => long(W).
list(L), ~banned(X)/member(X,L) => clean(L).

%> + word(tea). + word(cocoa). + list([a,b]).
%  + clean([a,b])
%  + list([a,b])
%  + long(cocoa)
%  + word(cocoa)
%  + word(tea)
%> + banned(c).
%  + banned(c)
%> + banned(b).
%  - clean([a,b])
%  + banned(b)
%> - banned(b).
%  - banned(b)
%  + clean([a,b])

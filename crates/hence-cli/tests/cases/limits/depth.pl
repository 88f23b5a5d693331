%: --max-depth 20
deeper :::: n(X) => n(s(X)).

%> + n(z).
%  ! limit
%~ --max-depth
%~ deeper
%> :- numlist(1,100,L), add(long(L)), rem(long(L)), writeln(fine).
%  | fine

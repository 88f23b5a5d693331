:- pfcSearch(depth).
a => b.

%> :- pfcSearch(breadth), ignore(pfcQueue(_)), ignore(pfcSelect(_)), add(a).
%  + a
%  + b

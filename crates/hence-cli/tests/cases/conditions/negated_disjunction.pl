free(X) :- seat(X), \+ (taken(X) ; broken(X)).
seat(1).

%> + taken(1). + broken(1).
%  - free(1)
%  + broken(1)
%  + taken(1)
%> - taken(1).
%  - taken(1)
%> - broken(1).
%  - broken(1)
%  + free(1)

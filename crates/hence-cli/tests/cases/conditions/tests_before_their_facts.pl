big(X) :- X > 10, n(X).
double(Y) :- Y is X * 2, n(X).

%> + n(4). + n(11).
%  + big(11)
%  + double(22)
%  + double(8)
%  + n(11)
%  + n(4)

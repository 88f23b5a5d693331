% One match is kept for each value of what is used to the right, in conditions too.
order(C,_), !, address(C,A) => {format("~w ~w~n",[C,A])}.
order(al,1). order(al,2). order(bo,3).

%> + address(al,home). + address(al,work).
%  + address(al,home)
%  + address(al,work)
%  | al home
%  | al work
%> + order(al,4).
%  + order(al,4)

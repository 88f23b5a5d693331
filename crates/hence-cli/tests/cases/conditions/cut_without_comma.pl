shop(S), sells(S,_) ! => {writeln(S)}, trading(S).

%> + shop(a). + sells(a,x). + sells(a,y).
%  + sells(a,x)
%  + sells(a,y)
%  + shop(a)
%  + trading(a)
%  | a
%> - sells(a,y).
%  - sells(a,y)
%> - sells(a,x).
%  - sells(a,x)
%  - trading(a)

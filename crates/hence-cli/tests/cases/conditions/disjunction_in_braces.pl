n(X), {X > 0, S = plus ; S = other} => sign(X,S).

%> + n(1). + n(0).
%  + n(0)
%  + n(1)
%  + sign(0,other)
%  + sign(1,plus)

% What a `<=` rule proves for a query is kept, and goes with its premises.
double(X,Y) <= n(X), {Y is X * 2}.

%> + n(1). + n(2).
%  + n(1)
%  + n(2)
%> ? double(2,Y).
%  = double(2,4)
%> - n(_).
%  - double(2,4)
%  - n(1)
%  - n(2)

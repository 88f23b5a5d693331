% Certainty passes along a recursion while the data has no cycle.
reach(Y) cf R :- reach(X), link(X,Y,R).
reach(a).
link(a,b,0.8). link(b,c,0.7). link(a,c,0.5). link(c,d,0.25).

%> ? reach(X) cf C.
%  = reach(a)cf 1.0
%  = reach(b)cf 0.8
%  = reach(c)cf 0.78
%  = reach(d)cf 0.195
%> - link(a,b,_).
%  - link(a,b,0.8)
%  - reach(b)cf 0.8
%  - reach(c)cf 0.78
%  - reach(d)cf 0.195
%  + reach(c)cf 0.5
%  + reach(d)cf 0.125
%> + link(c,e,1). + link(e,c,1).
%  ! aggregate_loop
%> + link(a,f,7).
%  ! arithmetic

dept(D), aggregate_all(count, works(_,D), N) => staff(D,N).
aggregate_all(count, works(_,D), N), dept(D) => firm(D,N).
dept(a). dept(b). works(x,a).

%> ? staff(D,N).
%  = staff(a,1)
%  = staff(b,0)
%> + works(y,b).
%  - firm(a,1)
%  - firm(b,1)
%  - staff(b,0)
%  + firm(a,2)
%  + firm(b,2)
%  + staff(b,1)
%  + works(y,b)

% Tasks that wait for each other are never ready.
ready(T) :- task(T), forall(after(T,U), ready(U)).
task(a). task(b). after(b,a).

%> ? ready(T).
%  = ready(a)
%  = ready(b)
%> + after(a,b).
%  - ready(a)
%  - ready(b)
%  + after(a,b)
%> - after(b,a).
%  - after(b,a)
%  + ready(a)
%  + ready(b)

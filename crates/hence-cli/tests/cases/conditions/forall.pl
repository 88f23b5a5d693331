ready(T) :- task(T), forall(after(T,U), done(U)).
cheap(T) :- task(T), forall(cost(T,C), C < 10).

%> + task(t).
%  + cheap(t)
%  + ready(t)
%  + task(t)
%> + after(t,u). + after(t,v). + done(u). + cost(t,3).
%  - ready(t)
%  + after(t,u)
%  + after(t,v)
%  + cost(t,3)
%  + done(u)
%> + done(v). + cost(t,10).
%  - cheap(t)
%  + cost(t,10)
%  + done(v)
%  + ready(t)
%> - done(u).
%  - done(u)
%  - ready(t)
%> - after(t,u).
%  - after(t,u)
%  + ready(t)

tick(_) => {retract(count(N)), M is N + 1, assert(count(M))}.
count(2) => even.
:- assert(count(0)).

%> + tick(a). + tick(b).
%  - count(0)
%  + count(2)
%  + even
%  + tick(a)
%  + tick(b)

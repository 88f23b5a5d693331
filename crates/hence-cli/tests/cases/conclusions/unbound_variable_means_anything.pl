admin(U) => may(U,_).
may(U,D), door(D) => opens(U,D).
door(d).

%> + admin(al).
%  + admin(al)
%  + may(al,A)
%  + opens(al,d)
%> - admin(al).
%  - admin(al)
%  - may(al,A)
%  - opens(al,d)

pays(P,N) :- guest(P), (coupon(P,C) -> N is 10 - C ; child(P) -> N = 0 ; N = 10).

%> + guest(al).
%  + guest(al)
%  + pays(al,10)
%> + child(al).
%  - pays(al,10)
%  + child(al)
%  + pays(al,0)
%> + coupon(al,3).
%  - pays(al,0)
%  + coupon(al,3)
%  + pays(al,7)
%> - coupon(al,3). - child(al).
%  - child(al)
%  - coupon(al,3)
%  - pays(al,7)
%  + pays(al,10)

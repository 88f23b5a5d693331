bill(S) :- aggregate_all(sum(N*P), (buy(I,N), price(I,P), \+ gift(I), N > 0), S).
dearest(M) :- aggregate_all(max(P+1), price(_,P), M).
buy(a,2). buy(b,1). buy(c,-1). price(a,3). price(b,0.5). price(c,7).

%> ? bill(S), dearest(M).
%  = bill(6.5),dearest(8)
%> + gift(b). - price(c,_).
%  - bill(6.5)
%  - dearest(8)
%  - price(c,7)
%  + bill(6)
%  + dearest(4)
%  + gift(b)
%> + price(a,free).
%  ! arithmetic

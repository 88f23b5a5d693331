% Each match contributes its rule's factor times its least certain premise.
hot(E), smoky(E) => broken(E) cf 0.5.
noisy(E) => broken(E) cf 0.5.
serviced(E) => broken(E) cf -0.5.
broken(E) => grounded(E).
hot(a). smoky(a) cf 0.5.

%> ? broken(E) cf C.
%  = broken(a)cf 0.25
%> + noisy(a).
%  - broken(a)cf 0.25
%  + broken(a)cf 0.625
%  + noisy(a)
%> + serviced(a).
%  - broken(a)cf 0.625
%  + broken(a)cf 0.25
%  + serviced(a)
%> - smoky(a).
%  - broken(a)cf 0.25
%  - grounded(a)
%  - smoky(a)cf 0.5
%  + broken(a)cf 0.0
%> ? broken(a).
%> - noisy(a).
%  - broken(a)cf 0.0
%  - noisy(a)
%  + broken(a)cf-0.5
%> + broken(a) cf -0.5.
%  - broken(a)cf-0.5
%  + broken(a)cf-0.75
%> ? hot(E) cf C.
%  = hot(a)cf 1.0

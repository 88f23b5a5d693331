~noise => calm.
dark :- \+ lamp(_).

%> ? calm, dark.
%  = calm,dark
%> + noise. + lamp(1).
%  - calm
%  - dark
%  + lamp(1)
%  + noise
%> - noise.
%  - noise
%  + calm

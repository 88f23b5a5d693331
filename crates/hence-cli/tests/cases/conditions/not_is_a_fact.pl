% In a `=>` rule `not(P)` says nothing about P.
not(rain) => picnic.
snow => not(warm).

%> ? picnic.
%> + not(rain).
%  + not rain
%  + picnic
%> + rain. + snow.
%  + not warm
%  + rain
%  + snow
%> ? not(rain).
%> ? not(hail).
%  = not hail

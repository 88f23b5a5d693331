=> rain.
rain => wet.

%> ? wet.
%  = wet
%> + => wind.
%  + wind
%> - rain.
%  - rain
%  - wet

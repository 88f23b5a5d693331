cloud => rain.
mist => rain.
rain => wet.
cloud.

%> :- rem2(rain).
%  - rain
%  - wet
%> + mist.
%  + mist
%> - cloud.
%  - cloud
%> + rain.
%  + rain
%  + wet
%> - rain.
%> - mist.
%  - mist
%  - rain
%  - wet

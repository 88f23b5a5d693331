cloud => rain.
~rain => dry.
cloud. rain.

%> :- remove(rain).
%  - rain
%  + dry
%> - cloud.
%  - cloud
%> + cloud.
%  - dry
%  + cloud
%  + rain

cloud => rain.
cloud.

%> - rain.
%~ cloud
%> - snow.
%~ snow
%> - (cloud => snow).
%~ snow

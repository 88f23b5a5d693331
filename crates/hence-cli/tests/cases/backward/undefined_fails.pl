%> ? nowhere(1).
%~ nowhere/1

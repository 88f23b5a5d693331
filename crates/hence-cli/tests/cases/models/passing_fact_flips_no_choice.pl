% A fact that is added and withdrawn in one transaction leaves what was believed alone.
~b => a.
~a => b.
a => a.

%> + b. - b. - (a => a).
%> ? a.
%  = a

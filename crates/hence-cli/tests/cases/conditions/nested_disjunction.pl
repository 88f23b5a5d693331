a, (b ; c, (d ; e)) ; f => g.
a. c.

%> + e.
%  + e
%  + g
%> + d. - e.
%  - e
%  + d
%> - a.
%  - a
%  - g
%> + f.
%  + f
%  + g

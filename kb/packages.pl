% What a package manager knows: what must be installed, how big it is, and what is at risk.
%
%   hence why 'exposed(blog, zip)' packages.pl
%   hence watch packages.pl     then type   - requested(blog).

% Left recursion and cycles in the data are both fine.
needs(P, Q) :- depends(P, Q).
needs(P, R) :- needs(P, Q), depends(Q, R).
circular(P) :- needs(P, P).

% `markup` and `highlight` depend on each other, yet both go once nothing requested needs them:
% facts cannot keep each other alive.
installed(P) :- requested(P).
installed(Q) :- installed(P), depends(P, Q).

missing(P) :- installed(P), \+ size(P, _).
exposed(P, Flawed) :- requested(P), needs(P, Flawed), advisory(Flawed).

% An aggregate follows the facts that it sums.
disk_used(Total) :- aggregate_all(sum(Kilobytes), (installed(P), size(P, Kilobytes)), Total).

requested(blog).
requested(backup).

depends(blog, server).
depends(blog, markup).
depends(markup, highlight).
depends(highlight, markup).
depends(server, tls).
depends(server, zip).
depends(backup, zip).

size(backup, 150).
size(blog, 400).
size(highlight, 250).
size(markup, 300).
size(server, 900).
size(tls, 700).
size(zip, 100).

advisory(zip).

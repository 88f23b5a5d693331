knock => +visited.
ring => {add(rung)}.

%> + knock. + ring.
%  + knock
%  + ring
%  + rung
%  + visited
%> - knock. - ring.
%  - knock
%  - ring
%> - visited.
%  - visited

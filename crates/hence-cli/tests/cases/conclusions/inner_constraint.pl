unique(K) => (holds(K,A), holds(K,B), {A \== B} => false).
holds(k,1). holds(k,2). holds(j,1).

%> + unique(k).
%  ! conflict
%> + unique(j).
%  + unique(j)
%> + holds(j,2).
%  ! conflict
%> - unique(j). + holds(j,2).
%  - unique(j)
%  + holds(j,2)

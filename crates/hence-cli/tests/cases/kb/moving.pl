:- include('../../../../../kb/paper/moving.pfc').

%> ? absent_from(T,P).
%> + at(ladder,garden).
%  - (not at(ladder,A))/(A\==shed)
%  - at(ladder,shed)
%  + (not at(ladder,A))/(A\==garden)
%  + absent_from(ladder,shed)
%  + at(ladder,garden)
%  + rusting(ladder)
%> + at(ladder,shed).
%  - (not at(ladder,A))/(A\==garden)
%  - absent_from(ladder,shed)
%  - at(ladder,garden)
%  - rusting(ladder)
%  + (not at(ladder,A))/(A\==shed)
%  + at(ladder,shed)

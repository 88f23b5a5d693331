:- include('../../../../../kb/ops5/manners.ops').
:- include('../../../../../kb/ops5/guests.dat').

%> load
%  | 5 dan
%  | 3 bo
%  | 1 finn
%  | 2 eve
%  | 4 cleo
%  | 6 ada

:- include('../../../../../kb/paper/display.pfc').

%> load
%  | draw dot(ely,1-4)
%  | draw dot(wells,6-2)
%  | draw line(1-4,6-2)
%> - road(ely,wells).
%  - road(ely,wells)
%  | erase line(1-4,6-2)
%> - town(ely,_).
%  - town(ely,1-4)
%  | erase dot(ely,1-4)
%> + town(ely,2-2). + road(wells,ely).
%  + road(wells,ely)
%  + town(ely,2-2)
%  | draw dot(ely,2-2)
%  | draw line(6-2,2-2)

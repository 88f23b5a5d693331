:- include('../../../../../kb/paper/marriage.pfc').

%> ? spouse(X,Y).
%  = spouse(hana,ivo)
%  = spouse(ivo,hana)
%> + spouse(ivo,kira).
%  - spouse(hana,ivo)
%  - spouse(ivo,hana)
%  + spouse(ivo,kira)
%  + spouse(kira,ivo)
%> - spouse(ivo,kira).
%  - spouse(ivo,kira)
%  - spouse(kira,ivo)
%  + spouse(hana,ivo)
%  + spouse(ivo,hana)
%> + parent(hana,lev). + parent(milo,lev).
%  + parent(hana,lev)
%  + parent(milo,lev)
%> + divorced(ivo,hana).
%  - spouse(hana,ivo)
%  - spouse(ivo,hana)
%  + divorced(hana,ivo)
%  + divorced(ivo,hana)
%  + spouse(hana,milo)
%  + spouse(milo,hana)

:- include('../../../../../kb/access.pl').

%> ? may(Who,write,keys).
%  = may(ines,write,keys)
%> ? may(quinn,Right,Item).
%  = may(quinn,read,finance)
%  = may(quinn,read,handbook)
%  = may(quinn,read,ledger)
%> - in_group(omar,contractors).
%  - banned(omar,keys)
%  - belongs(omar,contractors)
%  - in_group(omar,contractors)
%  + may(omar,read,keys)
%  + may(omar,write,keys)
%> + in_group(quinn,accounts).
%  ! conflict
%~ may(quinn,write,ledger)
%> - grant(auditors,read,finance).
%  - grant(auditors,read,finance)
%  - granted(quinn,read,finance)
%  - granted(quinn,read,ledger)
%  - may(quinn,read,finance)
%  - may(quinn,read,ledger)

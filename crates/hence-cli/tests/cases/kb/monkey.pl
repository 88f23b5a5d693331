:- include('../../../../../kb/ops5/monkey.ops').

%> load
%  | jump off couch
%  | walk to door
%  | grab ladder
%  | walk to middle
%  | drop ladder
%  | climb ladder
%  | grab bananas

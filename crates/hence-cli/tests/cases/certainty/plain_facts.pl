% A plain fact has a certainty of 1, which only one of -1 can offset.
wet(X) cf C => report(X,C).
~wet(lawn) => dry.
wet(path) cf 0.1.

%> ? report(X,C), dry.
%  = report(path,0.1),dry
%> + wet(lawn).
%  - dry
%  + report(lawn,1.0)
%  + wet(lawn)
%> + wet(lawn) cf -0.9.
%  + wet(lawn)cf 1.0
%> + wet(lawn) cf -1.
%  - report(lawn,1.0)
%  - wet(lawn)cf 1.0
%  + dry
%  + report(lawn,0.0)
%  + wet(lawn)cf 0.0
%> ? X cf 0.1.
%  = wet(path)cf 0.1
%> + wet(roof) cf 2.
%  ! bad_rule
%> + wet(_) cf 0.5.
%  ! bad_rule

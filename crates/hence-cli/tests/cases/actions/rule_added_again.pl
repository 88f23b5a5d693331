% A rule that was retracted and added again fires again, and what it concludes still rests on its match.
p(1).

%> + p(X) => {write(X), nl}, q(X).
%  + q(1)
%  | 1
%> - p(X) => {write(X), nl}, q(X).
%  - q(1)
%> + p(X) => {write(X), nl}, q(X).
%  + q(1)
%  | 1
%> + p(2). - p(1).
%  - p(1)
%  - q(1)
%  + p(2)
%  + q(2)
%  | 2

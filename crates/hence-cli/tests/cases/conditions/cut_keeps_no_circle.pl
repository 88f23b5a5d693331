% The match that takes over must not rest on the conclusion.
reason(_), ! => sure.
sure => reason(habit).

%> + reason(proof).
%  + reason(habit)
%  + reason(proof)
%  + sure
%> - reason(proof).
%  - reason(habit)
%  - reason(proof)
%  - sure

clear => -note(_).
tidy => ~draft.
pinned(X) => note(X).
note(1). note(2). pinned(2). draft.

%> + clear. + tidy.
%  - draft
%  - note(1)
%  + clear
%  + tidy
%> - pinned(2).
%  - note(2)
%  - pinned(2)
%> - clear. - tidy.
%  - clear
%  - tidy

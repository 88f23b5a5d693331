greeting --> [hello], name.
name --> [world].
name --> [you].
said(L), {phrase(greeting,L)} => polite(L).

%> + said([hello,you]). + said([hello]).
%  + polite([hello,you])
%  + said([hello,you])
%  + said([hello])

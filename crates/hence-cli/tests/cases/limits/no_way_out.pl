% Nothing writes a file or runs a program.

%> ? shell(true).
%~ shell/1
%> ? open(scratch, write, S).
%~ open/3

% Paths are relative to the file that names them.
:- include('parts/rules.inc').
:- consult('parts/first.inc').
:- ensure_loaded('parts/second.inc').
:- ['parts/third.inc'].

%> ? seen(X).
%  = seen(1)
%  = seen(2)
%  = seen(3)
%  = seen(nested)
%> :- consult('no such file').
%  ! io

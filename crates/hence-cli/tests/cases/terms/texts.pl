% An atom, a string and a number that look alike are three terms.
v(X), {atom(X)} => is_atom(X).
v(X), {string(X)} => is_string(X).

%> + v('1'). + v("1"). + v(1). /* the same again: */ + v('\x31\'). % nothing new
%  + is_atom('1')
%  + is_string("1")
%  + v("1")
%  + v('1')
%  + v(1)
%> + v({a,b}). + v([a|b]). + v('a. b'). + v(- 1). + v(1-(2-3)).
%  + is_atom('a. b')
%  + v('a. b')
%  + v(- 1)
%  + v(1-(2-3))
%  + v([a|b])
%  + v({a,b})

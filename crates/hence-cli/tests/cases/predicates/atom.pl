%> ? pfcAtom(likes(a,b)).
%  = pfcAtom(likes(a,b))
%> ? member(T, [(a,b), (a;b), (a => b), (a <=> b), ~a, \+ a, a/b, {a}]), pfcAtom(T).

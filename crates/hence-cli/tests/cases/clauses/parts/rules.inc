part(X) => seen(X).
:- include('nested.inc').

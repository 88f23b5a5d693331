% The procedures that goals.txt calls.

digit(1). digit(2). digit(3).
age(ann, 31). age(bob, 25). age(cy, 31). age(di, 7).
likes(ann, _). likes(bob, tea). likes(cy, _).

first(X) :- digit(X), !.
first(none).
cut_in_branch(X) :- ( digit(X), X > 1, ! ; X = late ).
cut_in_branch(last).
cut_in_then(X, Y) :- digit(X), ( X > 1 -> !, digit(Y) ; Y = small ).
cut_in_condition(X) :- ( digit(X), !, X > 1 -> true ; X = none ).
cut_in_condition(last).
cut_in_call(X) :- digit(X), call(!).
cut_in_variable(X) :- Cut = !, digit(X), Cut.
cut_in_negation(X) :- digit(X), \+ ( !, fail ).
sign(X, Sign) :- ( X < 0 -> Sign = negative ; X =:= 0 -> Sign = zero ; Sign = positive ).

kind(1, integer). kind(1.0, float). kind(a, atom). kind("a", string). kind(_, anything). kind(f(_), unary).
kind(f(_, _), binary). kind([], empty). kind([_|_], list). kind(a_rather_long_name, long).
kind(a_rather_long_name(_), long_unary). kind(100000000000000000000, big). kind(a, again).

same(X, X).
twice(Goal, X, Z) :- call(Goal, X, Y), call(Goal, Y, Z).
add(X, Y, Z) :- Z is X + Y.
small(X) :- X < 3.
by_length(Order, A, B) :- atom_length(A, M), atom_length(B, N), compare(Order, M, N).

factorial(0, 1) :- !.
factorial(N, F) :- M is N - 1, factorial(M, G), F is N * G.

queens(N, Queens) :- numlist(1, N, Rows), place(Rows, [], Queens).
place([], Queens, Queens).
place(Rows, Placed, Queens) :- select(Row, Rows, Rest), safe(Placed, Row, 1), place(Rest, [Row|Placed], Queens).
safe([], _, _).
safe([Queen|Queens], Row, Gap) :- abs(Queen - Row) =\= Gap, Next is Gap + 1, safe(Queens, Row, Next).

greeting --> [hello], who.
who --> [world] | [there].
digits([D|Ds]) --> [D], { code_type(D, digit) }, !, digits(Ds).
digits([]) --> [].
ab --> "a", ( "b" -> [] ; "c" ), \+ "d".
peek(X), [X] --> [X].
item(X, [X|Rest], Rest).
called(X) --> call(item, X).
either(A, B) --> A ; B.

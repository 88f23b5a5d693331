% Control, exceptions, and the built-ins that wrap a goal.

\+ Goal :- \+ Goal.
not(Goal) :- \+ Goal.
{Goal} :- Goal.
_ ^ Goal :- Goal.
_ : Goal :- Goal.
once(Goal) :- Goal, !.
ignore(Goal) :- ( Goal -> true ; true ).
forall(Condition, Action) :- \+ ( Condition, \+ Action ).
apply(Goal, Args) :- must_be(list, Args), Call =.. [call, Goal|Args], Call.

repeat.
repeat :- repeat.

% An exception comes back out of '$enter_catch' with Caught bound.
catch(Goal, Catcher, Recovery) :-
    '$enter_catch'(Exited, Caught),
    (   var(Caught) -> Goal, '$exit_catch'(Exited)
    ;   Caught = ball(Catcher) -> Recovery
    ;   Caught = ball(Ball), throw(Ball)
    ).

with_output_to(Sink, Goal) :-
    '$open_capture'(Sink),
    (   Goal -> '$close_capture'(Sink)
    ;   '$close_capture'(atom(_)), fail
    ).

arg(Index, Term, Arg) :-
    (   var(Index), compound(Term) -> functor(Term, _, Arity), between(1, Arity, Index)
    ;   true
    ),
    '$arg'(Index, Term, Arg).

retractall(Head) :- \+ ( retract((Head :- _)), fail ).

phrase(Body, List) :- phrase(Body, List, []).
phrase(Body, List, Rest) :-
    must_be(nonvar, Body), list_start(List), list_start(Rest),
    '$phrase'(Body, Start, End, Goal),
    Start = List, End = Rest, Goal.

list_start(List) :- ( List \= [], List \= [_|_] -> type_error(list, List) ; true ).

% Checking types and raising the ISO errors.

instantiation_error(_) :- throw(error(instantiation_error, _)).
type_error(Type, Found) :- throw(error(type_error(Type, Found), _)).
domain_error(Domain, Found) :- throw(error(domain_error(Domain, Found), _)).
existence_error(Kind, Missing) :- throw(error(existence_error(Kind, Missing), _)).
permission_error(Action, Kind, Culprit) :- throw(error(permission_error(Action, Kind, Culprit), _)).

assertion(Goal) :- ( \+ \+ Goal -> true ; throw(error(assertion_failed(user:Goal), _)) ).

must_be(Type, Term) :- ( is_of_type(Type, Term) -> true ; complain(Type, Term) ).

is_of_type(Type, _) :- var(Type), !, instantiation_error(Type).
is_of_type(any, _) :- !.
is_of_type(var, X) :- !, var(X).
is_of_type(nonvar, X) :- !, nonvar(X).
is_of_type(ground, X) :- !, ground(X).
is_of_type(atom, X) :- !, atom(X).
is_of_type(atomic, X) :- !, atomic(X).
is_of_type(callable, X) :- !, callable(X).
is_of_type(compound, X) :- !, compound(X).
is_of_type(string, X) :- !, string(X).
is_of_type(number, X) :- !, number(X).
is_of_type(float, X) :- !, float(X).
is_of_type(integer, X) :- !, integer(X).
is_of_type(nonneg, X) :- !, integer(X), X >= 0.
is_of_type(positive_integer, X) :- !, integer(X), X > 0.
is_of_type(negative_integer, X) :- !, integer(X), X < 0.
is_of_type(boolean, X) :- !, ( X == true -> true ; X == false ).
is_of_type(pair, X) :- !, nonvar(X), X = _-_.
is_of_type(list, X) :- !, is_list(X).
is_of_type(list(Type), X) :- !, is_list(X), \+ ( member(Item, X), \+ is_of_type(Type, Item) ).
is_of_type(oneof(Allowed), X) :- !, nonvar(X), \+ \+ memberchk(X, Allowed).
is_of_type(between(Low, High), X) :- !,
    ( integer(Low), integer(High) -> integer(X) ; number(X) ), X >= Low, X =< High.
is_of_type(Type, _) :- existence_error(type, Type).

complain(var, X) :- !, throw(error(uninstantiation_error(X), _)).
complain(Type, X) :- ( var(X) ; Type == ground ), !, instantiation_error(X).
complain(list, X) :- !, ( partial_list(X) -> instantiation_error(X) ; type_error(list, X) ).
complain(list(Type), X) :- !, must_be(list, X), member(Item, X), must_be(Type, Item), fail.
complain(Type, X) :- type_error(Type, X).

partial_list(List) :- ( var(List) -> true ; List = [_|Rest], partial_list(Rest) ).
